declare module 'elfy' {
  export interface FileHeader {
    class: '32' | '64';
    endian: 'lsb' | 'msb';
    type: string | undefined;
    machine: string | undefined;
    entry: number;
    phoff: number;
    phentsize: number;
    phnum: number;
    shoff: number;
    shentsize: number;
    shnum: number;
    shstrndx: number;
  }

  export class Parser {
    parseHeader(bytes: Buffer): FileHeader;
  }
}
