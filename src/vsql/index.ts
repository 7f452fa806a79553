export { type Compilation, compile, type SourceFile, type SourcePackage } from './compile.js';
export { type Diagnostic, formatDiagnostic } from './diagnostics.js';
export { compileFolder, readPackage } from './folder.js';
