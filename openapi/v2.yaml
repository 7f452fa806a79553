openapi: 3.0.0
info:
  title: Veranda API v2
  version: 1.0.0
  description: >-
    The routes that every app has. Here tables, views and functions are path parameters; each role's own document,
    under `schemas`, spells them out with their types. Names are `package.Name` and case-sensitive. An int64 is exact
    to 64 bits in both directions.
  license: { name: MIT, url: "https://opensource.org/license/mit" }
servers:
  - url: /api/v2
security:
  - BearerAuth: []
  - AccessToken: []
  - BasicAuth: []
  - {}
tags:
  - { name: Authentication, description: Signing in and renewing tokens. }
  - { name: Documents, description: Documents and their nested records. }
  - { name: Functions, description: Commands and queries. }
  - { name: Views, description: Rows that projectors derive from events. }
  - { name: Schemas, description: The OpenAPI document of each role. }

paths:
  /apps/{owner}/{app}/auth/login:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
    post:
      operationId: login
      tags: [Authentication]
      summary: Sign in
      description: Exchanges a login and password for a principal token, to be sent as a bearer token.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [login, password]
              properties:
                login: { type: string }
                password: { type: string, format: password }
      responses:
        "200": { $ref: "#/components/responses/SignedIn" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/auth/refresh:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
    post:
      operationId: refreshToken
      tags: [Authentication]
      summary: Renew a token
      description: Exchanges a valid principal token for a new one with the same lifetime.
      security: &signedIn
        - BearerAuth: []
        - AccessToken: []
        - BasicAuth: []
      responses:
        "200": { $ref: "#/components/responses/SignedIn" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/workspaces/{wsid}/docs/{table}:
    parameters: &tablePath
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - $ref: "#/components/parameters/table"
    post:
      operationId: createDocument
      tags: [Documents]
      summary: Create a document or record
      description: >-
        Arrays in the body are containers, whose records are created too. The new records are numbered from 1, depth
        first, and `newIDs` maps those numbers to the stored IDs.
      requestBody: { $ref: "#/components/requestBodies/Fields" }
      responses:
        "201": { $ref: "#/components/responses/Written" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/workspaces/{wsid}/docs/{table}/{id}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - $ref: "#/components/parameters/table"
      - $ref: "#/components/parameters/id"
    get:
      operationId: readDocument
      tags: [Documents]
      summary: Read a document or record
      description: A singleton is read with the ID 0.
      parameters:
        - $ref: "#/components/parameters/include"
        - $ref: "#/components/parameters/keys"
      responses:
        "200":
          description: The record. Unset fields are left out.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Fields" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Failure" }
    patch:
      operationId: updateDocument
      tags: [Documents]
      summary: Update a document or record
      description: >-
        Changes the fields in the body; `null` unsets one. `sys.IsActive` activates or deactivates the record and must
        be sent alone.
      requestBody: { $ref: "#/components/requestBodies/Fields" }
      responses: &changeResponses
        "200": { $ref: "#/components/responses/Written" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        default: { $ref: "#/components/responses/Failure" }
    delete:
      operationId: deactivateDocument
      tags: [Documents]
      summary: Deactivate a document or record
      description: Sets `sys.IsActive` to false. The record stays readable, and its unique values become free.
      responses: *changeResponses

  /apps/{owner}/{app}/workspaces/{wsid}/cdocs/{table}:
    parameters: *tablePath
    get:
      operationId: listDocuments
      tags: [Documents]
      summary: List the documents of a CDoc table
      description: In ID order unless `order` is given. Inactive documents are listed too.
      x-form-parameters: true
      parameters: &constraints
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/order"
        - $ref: "#/components/parameters/skip"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/include"
        - $ref: "#/components/parameters/keys"
      responses: &listResponses
        "200": { $ref: "#/components/responses/Listed" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/workspaces/{wsid}/views/{view}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - { name: view, in: path, required: true, description: The view's qualified name., schema: { type: string } }
    get:
      operationId: readView
      tags: [Views]
      summary: Read rows of a view
      description: "`where` must give every field of the partition key a value or an `$in` list."
      x-form-parameters: true
      parameters: *constraints
      responses: *listResponses

  /apps/{owner}/{app}/workspaces/{wsid}/queries/{query}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - { name: query, in: path, required: true, description: The query's qualified name., schema: { type: string } }
    get:
      operationId: runQuery
      tags: [Functions]
      summary: Run a query
      description: The constraints apply to the rows that the query yields.
      x-form-parameters: true
      parameters:
        - $ref: "#/components/parameters/args"
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/order"
        - $ref: "#/components/parameters/skip"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/include"
        - $ref: "#/components/parameters/keys"
      responses: *listResponses

  /apps/{owner}/{app}/workspaces/{wsid}/commands/{command}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - {
          name: command,
          in: path,
          required: true,
          description: The command's qualified name.,
          schema: { type: string },
        }
    post:
      operationId: executeCommand
      tags: [Functions]
      summary: Execute a command
      description: All that the command writes is committed together, or none of it.
      requestBody:
        description: A command whose parameter is `sys.Raw` gets the body unparsed.
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CommandRequest" }
      responses: *changeResponses

  /apps/{owner}/{app}/schemas:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
    get:
      operationId: listWorkspaceSchemas
      tags: [Schemas]
      summary: List the workspaces that have visible roles
      description: Published roles are visible to everyone, the others to `sys.Developer`.
      responses:
        "200": { $ref: "#/components/responses/Page" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/schemas/{workspace}/roles:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/workspace"
    get:
      operationId: listRoleSchemas
      tags: [Schemas]
      summary: List the visible roles of a workspace
      description: Published roles are visible to everyone, the others to `sys.Developer`.
      responses:
        "200": { $ref: "#/components/responses/Page" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/schemas/{workspace}/roles/{role}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/workspace"
      - { name: role, in: path, required: true, description: The role's qualified name., schema: { type: string } }
    get:
      operationId: readRoleSchema
      tags: [Schemas]
      summary: Read a role's OpenAPI document
      description: A role that is not published needs `sys.Developer`.
      responses:
        "200":
          description: The document, or Swagger UI showing it if `Accept` contains `text/html`.
          content:
            application/json:
              schema: { type: object, additionalProperties: true }
            text/html:
              schema: { type: string }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Failure" }

components:
  securitySchemes:
    BearerAuth:
      { type: http, scheme: bearer, bearerFormat: JWT, description: The `principalToken` that signing in returns. }
    BasicAuth: { type: http, scheme: basic, description: The token as the password. The user name is ignored. }
    AccessToken: { type: apiKey, in: header, name: AccessToken, description: The bare token. }

  parameters:
    owner:
      {
        name: owner,
        in: path,
        required: true,
        description: The part of the app's name before the slash.,
        schema: { type: string },
      }
    app:
      {
        name: app,
        in: path,
        required: true,
        description: The part of the app's name after the slash.,
        schema: { type: string },
      }
    wsid:
      {
        name: wsid,
        in: path,
        required: true,
        description: The workspace's ID.,
        schema: { type: integer, format: int64, minimum: 0 },
      }
    table: { name: table, in: path, required: true, description: The table's qualified name., schema: { type: string } }
    id:
      {
        name: id,
        in: path,
        required: true,
        description: The record's `sys.ID`.,
        schema: { type: integer, format: int64, minimum: 0 },
      }
    workspace:
      {
        name: workspace,
        in: path,
        required: true,
        description: The workspace type's qualified name.,
        schema: { type: string },
      }
    # `where` and `args` are strings that hold JSON. Declared with `content: application/json`, generated clients
    # spread the object's keys over the query string instead of sending it as one parameter.
    where:
      name: where
      in: query
      description: >-
        A filter, as JSON text: `{"City":"Oslo","Qty":{"$gte":2}}`. The operators are `$gt`, `$gte`, `$lt`, `$lte`,
        `$ne`, `$in`, `$nin` and `$exists`; `$and` and `$or` take lists of filters.
      schema: { type: string }
    args: { name: args, in: query, description: "The query's argument, as JSON text.", schema: { type: string } }
    order:
      {
        name: order,
        in: query,
        description: "Fields to sort by, with `-` for descending: `City,-Qty`.",
        schema: { type: string },
      }
    skip:
      {
        name: skip,
        in: query,
        description: How many rows to pass over.,
        schema: { type: integer, minimum: 0, maximum: 9007199254740991 },
      }
    limit:
      {
        name: limit,
        in: query,
        description: The most rows to return; 0 means all.,
        schema: { type: integer, minimum: 0, maximum: 9007199254740991 },
      }
    include:
      {
        name: include,
        in: query,
        description: "Refs and containers to expand: `Buyer,Lines.Item`.",
        schema: { type: string },
      }
    keys: { name: keys, in: query, description: "The fields to return: `id,Buyer.Name`.", schema: { type: string } }

  requestBodies:
    Fields:
      required: true
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Fields" }

  responses:
    SignedIn:
      description: The token.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/PrincipalToken" }
    Written:
      description: The change is durably stored.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/CommandResponse" }
    Listed:
      description: The rows. If reading fails after the first one was sent, `error` stands beside them.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/List" }
    Page:
      description: A page of links.
      content:
        text/html:
          schema: { type: string }
    BadRequest:
      description: The request is malformed or breaks a rule of the schema.
      content: &error
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    Unauthorized:
      { description: "The token is missing, invalid or expired, or the password is wrong.", content: *error }
    Forbidden: { description: "The caller lacks the grant, or the workspace does not exist.", content: *error }
    NotFound: { description: "There is no such table, view, function or record.", content: *error }
    Conflict: { description: "A unique value is taken, or the singleton exists.", content: *error }
    Failure:
      { description: "Another refusal, such as 410 for a deactivated workspace, 413, 429 or 503.", content: *error }

  schemas:
    Error:
      type: object
      required: [status, message]
      additionalProperties: false
      properties:
        status: { type: integer, format: int32 }
        message: { type: string }
        qname: { type: string, description: The name that an extension gave the error. }
        data: { type: string, description: Text that an extension attached to the error. }
    PrincipalToken:
      type: object
      required: [principalToken, expiresInSeconds, profileWSID]
      additionalProperties: false
      properties:
        principalToken: { type: string }
        expiresInSeconds: { type: integer, format: int32 }
        profileWSID: { type: integer, format: int64, description: The caller's own workspace. }
    Fields:
      type: object
      description: Values by field name, as the app's schema declares them.
      additionalProperties: true
    List:
      type: object
      required: [results]
      additionalProperties: false
      properties:
        results:
          type: array
          items: { $ref: "#/components/schemas/Fields" }
        error: { $ref: "#/components/schemas/Error" }
    CommandRequest:
      type: object
      properties:
        args: { type: object, nullable: true, additionalProperties: true }
        unloggedArgs:
          { type: object, nullable: true, additionalProperties: true, description: Never written to any log. }
        cuds:
          type: array
          nullable: true
          description: Record changes; for `sys.CUD` only.
          items: { $ref: "#/components/schemas/Fields" }
    CommandResponse:
      type: object
      required: [currentWLogOffset]
      additionalProperties: false
      properties:
        currentWLogOffset: { type: integer, format: int64, description: The event's position in the workspace's log. }
        newIDs:
          type: object
          description: The stored ID of each new record, by its raw ID.
          additionalProperties: { type: integer, format: int64 }
        result: { $ref: "#/components/schemas/Fields" }
