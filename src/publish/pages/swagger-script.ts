/** The browser script that starts Swagger UI on the document in the page. */
export const SWAGGER_SCRIPT: string = String.raw`'use strict';
(() => {
  const spec = JSON.parse(document.getElementById('document').textContent);
  const session = document.getElementById('session');
  let lastWsid;

  // A plain link would ask for HTML again, and would not carry a developer's token.
  const file = new Blob([JSON.stringify(spec, null, 2)], { type: 'application/json' });
  document.getElementById('download').href = URL.createObjectURL(file);

  // Swagger UI inlines every $ref, and freezes on a few dozen tables that refer to each other. So it gets the records
  // that a ref field can expand to by name only.
  const byName = (choice) => {
    const title = choice.$ref?.split('/').pop();
    return title ? { title, type: 'object', description: 'See ' + title + ' under Schemas.' } : choice;
  };
  for (const schema of Object.values(spec.components?.schemas ?? {})) {
    for (const property of Object.values(schema.properties ?? {})) {
      for (const keyword of ['oneOf', 'anyOf']) property[keyword] &&= property[keyword].map(byName);
    }
  }

  // The page may have been opened at another address than the public one, and may call only its own.
  for (const server of spec.servers) server.url = new URL(server.url, location.href).pathname;

  // A page cannot set the Cookie header, so the Authorize dialog must not offer it.
  delete spec.components?.securitySchemes?.CookieAuth;
  for (const operation of Object.values(spec.paths).flatMap(Object.values)) {
    operation.security &&= operation.security.filter((choice) => !choice.CookieAuth);
  }

  const dark = matchMedia('(prefers-color-scheme: dark)');
  const followScheme = () => document.documentElement.classList.toggle('dark-mode', dark.matches);
  dark.addEventListener('change', followScheme);
  followScheme();

  // Descriptions come from comments in the schema, so they are shown as text. Only code spans are marked up.
  const plainDescriptions = ({ React }) => {
    const spans = (text) =>
      text.split(/\x60([^\x60\n]+)\x60/).map((part, key) => (key % 2 ? React.createElement('code', { key }, part) : part));
    const Text = ({ source, className = '' }) => {
      if (typeof source !== 'string' || source === '') return null;
      const paragraphs = source.split('\n\n').map((text, key) => React.createElement('p', { key }, spans(text)));
      return React.createElement('div', { className: className + ' renderedMarkdown' }, paragraphs);
    };
    return { wrapComponents: { Markdown: () => Text } };
  };

  // From 150 operations on, Swagger UI draws only those in view, and the browser's search misses the others.
  const MAX_DRAWN = 500;
  const wholeList = ({ React: { createElement } }) => {
    const wrap = (Original) => (props) => {
      const { specSelectors, getComponent } = props;
      if (specSelectors.operations().size > MAX_DRAWN) return createElement(Original, props);
      const operation = (tag) => (op) => {
        const [path, method, specPath] = ['path', 'method', 'specPath'].map((name) => op.get(name));
        const key = method + path;
        return createElement(getComponent('OperationContainer', true), { key, op, tag, path, method, specPath });
      };
      const section = ([tag, tagObj]) =>
        createElement(
          getComponent('OperationTag'),
          { ...props, key: tag, tag, tagObj, specUrl: specSelectors.url() },
          createElement('div', { className: 'operation-tag-content' }, tagObj.get('operations').map(operation(tag)).toArray()),
        );
      return createElement('div', null, specSelectors.taggedOperations().entrySeq().map(section).toArray());
    };
    return { wrapComponents: { operations: wrap } };
  };

  const showing = (status) => (original) => (payload) => {
    session.textContent = status;
    return original(payload);
  };
  const sessionStatus = () => ({
    statePlugins: { auth: { wrapActions: { authorize: showing('Signed in'), logout: showing('') } } },
  });

  const ui = SwaggerUIBundle({
    spec,
    dom_id: '#swagger-ui',
    plugins: [plainDescriptions, wholeList, sessionStatus],
    validatorUrl: null,
    deepLinking: true,
    displayRequestDuration: true,
    defaultModelsExpandDepth: 0,
    // An operation that is opened later starts with the workspace that last answered.
    parameterMacro: (_operation, parameter) => (parameter.name === 'wsid' ? lastWsid : undefined),
    responseInterceptor(response) {
      if (!response.ok) return response;
      const { pathname } = new URL(response.url, location.href);
      lastWsid = /\/workspaces\/(\d+)\//.exec(pathname)?.[1] ?? lastWsid;
      const token = /\/auth\/(login|refresh)$/.test(pathname) && response.body?.principalToken;
      const schema = spec.components.securitySchemes?.BearerAuth;
      if (token) ui.authActions.authorize({ BearerAuth: { name: 'BearerAuth', schema, value: token } });
      return response;
    },
  });
})();
`;
