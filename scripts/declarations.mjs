// The library's types: the declarations of its entry file and of what those import, and no more.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';

export function writeDeclarations(entry, outFolder) {
  rmSync(outFolder, { recursive: true, force: true });
  const files = new Set([join(entry)]);
  for (const file of files) {
    const source = readFileSync(file, 'utf8');
    const { outputText, diagnostics } = ts.transpileDeclaration(source, { fileName: file });
    const [problem] = diagnostics ?? [];
    if (problem)
      throw new Error(`${file}: ${ts.flattenDiagnosticMessageText(problem.messageText, '\n')}`);
    for (const { fileName } of ts.preProcessFile(outputText).importedFiles) {
      if (!fileName.startsWith('.')) {
        throw new Error(`${file} exposes types of ${fileName}, which a consumer may not have.`);
      }
      files.add(`${join(dirname(file), fileName)}.ts`);
    }
    const target = join(outFolder, file.replace(/\.ts$/, '.d.ts'));
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, outputText);
  }
}
