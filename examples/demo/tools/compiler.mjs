// Finds a PowerPC GCC and runs its tools, with no shell.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const EXE = process.platform === 'win32' ? '.exe' : '';

/** Code for the console's CPU with no C library. Debian's GCC would otherwise aim at Linux. */
export const FREESTANDING = [
  '-mcpu=750',
  '-mhard-float',
  '-msdata=none',
  '-G0',
  '-ffreestanding',
  '-fno-pic',
  '-fno-pie',
  '-fno-stack-protector',
  '-fno-asynchronous-unwind-tables',
];

/** C++ features that need a runtime library. */
export const NO_CXX_RUNTIME = [
  '-fno-exceptions',
  '-fno-rtti',
  '-fno-threadsafe-statics',
  '-fno-use-cxa-atexit',
];

/** `-n` keeps the ELF's own headers from being loaded over low memory. */
export const LINK_BARE = ['-nostdlib', '-static', '-Wl,-n,--build-id=none,-z,noexecstack'];

/** The path of the tools up to their names, such as `/usr/bin/powerpc-linux-gnu-`. */
export function findCompiler(env = process.env) {
  const path = (env.PATH ?? '').split(delimiter).filter(Boolean);
  // On Windows, DEVKITPPC holds an MSYS path that means nothing to Node.
  const devkit = [env.DEVKITPPC, '/opt/devkitpro/devkitPPC', 'C:\\devkitPro\\devkitPPC'];
  return [
    ...path.map((folder) => join(folder, 'powerpc-linux-gnu-')),
    ...path.map((folder) => join(folder, 'powerpc-eabi-')),
    ...devkit.filter(Boolean).map((folder) => join(folder, 'bin', 'powerpc-eabi-')),
  ].find((prefix) => existsSync(`${prefix}g++${EXE}`));
}

/** The path of `gcc`, `ld`, `objdump` and so on. */
export function toolPath(name) {
  const prefix = findCompiler();
  if (!prefix) {
    throw new Error(
      'No PowerPC compiler was found. Install g++-powerpc-linux-gnu (Debian, Ubuntu), ' +
        'or devkitPPC from https://devkitpro.org/wiki/Getting_Started.',
    );
  }
  return prefix + name + EXE;
}

/** Resolves to what the tool printed; rejects with its complaint. */
export function runTool(name, args, cwd) {
  return new Promise((resolve, reject) => {
    execFile(toolPath(name), args, { cwd, maxBuffer: 1 << 30 }, (error, stdout, stderr) => {
      if (error) reject(new Error(`${name} failed:\n${stderr || error.message}`));
      else resolve(stdout);
    });
  });
}

/** Compiles one C, C++ or assembly file. */
export function compile(source, object, flags, cwd) {
  const language = source.endsWith('.cpp') ? NO_CXX_RUNTIME : [];
  return runTool('gcc', [...FREESTANDING, ...language, ...flags, '-c', source, '-o', object], cwd);
}
