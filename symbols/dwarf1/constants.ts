export const Tag = {
  padding: 0x00,
  array: 0x01,
  class: 0x02,
  enumeration: 0x04,
  parameter: 0x05,
  globalFunction: 0x06,
  globalVariable: 0x07,
  block: 0x0b,
  localVariable: 0x0c,
  member: 0x0d,
  pointer: 0x0f,
  reference: 0x10,
  compileUnit: 0x11,
  structure: 0x13,
  staticFunction: 0x14,
  functionType: 0x15,
  typedef: 0x16,
  union: 0x17,
  variadic: 0x18,
  inheritance: 0x1c,
  memberPointer: 0x1f,
} as const;

/** The low four bits of an attribute's code. */
export const Form = {
  address: 1,
  reference: 2,
  shortBlock: 3,
  longBlock: 4,
  u16: 5,
  u32: 6,
  u64: 7,
  string: 8,
} as const;

/** Codes with their forms. Those from 0x2000 are CodeWarrior's own. */
export const Attribute = {
  sibling: 0x0012,
  location: 0x0023,
  name: 0x0038,
  fundamentalType: 0x0055,
  modifiedFundamentalType: 0x0063,
  userType: 0x0072,
  modifiedUserType: 0x0083,
  subscripts: 0x00a3,
  byteSize: 0x00b6,
  bitOffset: 0x00c5,
  bitSize: 0x00d6,
  elements: 0x00f4,
  lineTable: 0x0106,
  lowPc: 0x0111,
  highPc: 0x0121,
  language: 0x0136,
  owner: 0x0142,
  folder: 0x01b8,
  constantBlock: 0x01c3,
  constant16: 0x01c5,
  constant32: 0x01c6,
  constant64: 0x01c7,
  containingType: 0x01d2,
  producer: 0x0258,
  virtual: 0x0308,
  linkageName: 0x2008,
  usesGlobal: 0x2022,
  usesGlobals: 0x2303,
  dwarf2Location: 0x2343,
} as const;

/** An entry shorter than this is a null entry: the end of a list, or padding. */
export const SHORTEST_ENTRY = 8;

export const isRecordTag = (tag: number): boolean =>
  tag === Tag.class || tag === Tag.structure || tag === Tag.union;

export const isFunctionTag = (tag: number): boolean =>
  tag === Tag.globalFunction || tag === Tag.staticFunction;

export const isVariableTag = (tag: number): boolean =>
  tag === Tag.globalVariable || tag === Tag.localVariable;

export const isNamedTypeTag = (tag: number): boolean =>
  isRecordTag(tag) || tag === Tag.enumeration || tag === Tag.typedef;

/** What is worth decoding of a unit's own children, most of which are unused function types. */
export const isNamedEntryTag = (tag: number): boolean =>
  isFunctionTag(tag) || isVariableTag(tag) || isNamedTypeTag(tag);
