/** The errors of one strict run of the compiler over these files in a terminal's folder. */
export async function typeErrors(terminal, include) {
  const compilerOptions = {
    strict: true,
    target: 'es2022',
    module: 'nodenext',
    noEmit: true,
    skipLibCheck: true,
    types: [],
  };
  terminal.write({ 'tsconfig.json': JSON.stringify({ compilerOptions, include }) });
  const output = await terminal.type('tsc 2>&1 || true');
  return output.split(/\n(?=\S)/).filter(Boolean);
}
