import assert from 'node:assert/strict';
import { decodeGameText, decodeTextFile, decodeToolText } from '../../symbols/text';

const hex = (text) => Buffer.from(text, 'hex');
const ZELDA_IN_SHIFT_JIS = hex('835b838b835f');

describe('decodeGameText', () => {
  it('reads UTF-8, else Shift-JIS', () => {
    assert.equal(decodeGameText(Buffer.from('ゼルダ é')), 'ゼルダ é');
    assert.equal(decodeGameText(ZELDA_IN_SHIFT_JIS), 'ゼルダ');
  });

  it('keeps control codes and backslashes in Shift-JIS', () => {
    assert.equal(decodeGameText(hex('835b1a1c7f5c7e')), 'ゼ\x1a\x1c\x7f\\~');
  });
});

describe('decodeToolText', () => {
  it('keeps the backslash after an accent, and that in a kana', () => {
    const path = 'C:\\Café\\décor.c';
    assert.equal(decodeToolText(Buffer.from(path, 'latin1')), path);
    assert.equal(decodeToolText(hex('835c5c612e63')), 'ソ\\a.c');
  });
});

describe('decodeTextFile', () => {
  const text = 'main = .text:0x80003100;\nsrc/ゼルダ.cpp:\n';
  const utf16 = (value) => Buffer.from(value, 'utf16le');
  const utf32 = (value) => Buffer.from(Uint32Array.from(value, (c) => c.codePointAt(0)).buffer);
  const [before, after] = text.split('ゼルダ').map((part) => Buffer.from(part));
  const forms = {
    'UTF-8 with a mark': Buffer.from(`\ufeff${text}`),
    CRLF: Buffer.from(text.replaceAll('\n', '\r\n')),
    'CR alone': Buffer.from(text.replaceAll('\n', '\r')),
    'UTF-16LE': utf16(text),
    'UTF-16LE with a mark': utf16(`\ufeff${text}`),
    'UTF-16BE': utf16(text).swap16(),
    'UTF-16BE with a mark': utf16(`\ufeff${text}`).swap16(),
    'UTF-32 with a mark': utf32(`\ufeff${text}`),
    'Shift-JIS': Buffer.concat([before, ZELDA_IN_SHIFT_JIS, after]),
  };
  for (const [form, bytes] of Object.entries(forms)) {
    it(`reads ${form}`, () => assert.equal(decodeTextFile(bytes), text));
  }

  it('tells Windows-1252 from Shift-JIS, line by line', () => {
    const western = 'Müller/café.o\nDécor.o\n';
    const bytes = Buffer.concat([Buffer.from(western, 'latin1'), ZELDA_IN_SHIFT_JIS]);
    assert.equal(decodeTextFile(bytes), `${western}ゼルダ`);
  });
});
