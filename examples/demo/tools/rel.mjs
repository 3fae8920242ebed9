// Turns a partly linked ELF (.plf) into a REL. A section keeps its ELF index.

const HEADER_SIZE = { 1: 0x40, 2: 0x48, 3: 0x4c };
const [REL24, PLTREL24, LOCAL24PC, REL32] = [10, 18, 23, 26];
const [SKIP, NEXT_SECTION, END] = [201, 202, 203];

const alignUp = (offset, alignment) => Math.ceil(offset / alignment) * alignment;

function words(...values) {
  const bytes = Buffer.alloc(values.length * 4);
  values.forEach((value, i) => bytes.writeUInt32BE(value >>> 0, i * 4));
  return bytes;
}

/** The id of the module that defines the symbol, and the place within it. */
function resolveTarget({ symbol, addend }, module, providers) {
  const local = symbol.section !== 0;
  const provider = local ? module : providers.find(({ elf }) => elf.exports.has(symbol.name));
  if (!provider) throw new Error(`${module.name}: nothing defines ${symbol.name}`);
  const { section, value } = local ? symbol : provider.elf.exports.get(symbol.name);
  return { id: provider.id, section: provider.id === 0 ? 0 : section, offset: value + addend };
}

function encodeRelocations(relocations) {
  const entry = (step, type, section = 0, addend = 0) =>
    words((step << 16) | (type << 8) | section, addend);
  const encoded = [];
  let [section, place] = [0, 0];
  for (const each of relocations.toSorted((a, b) => a.section - b.section || a.offset - b.offset)) {
    if (each.section !== section) {
      [section, place] = [each.section, 0];
      encoded.push(entry(0, NEXT_SECTION, section));
    }
    for (; each.offset - place > 0xffff; place += 0xffff) encoded.push(entry(0xffff, SKIP));
    encoded.push(entry(each.offset - place, each.type, each.target.section, each.target.offset));
    place = each.offset;
  }
  return Buffer.concat([...encoded, entry(0, END)]);
}

/** Room for the header, then the section table and the sections. */
function layOutSections(sections, headerSize) {
  const offsets = [];
  let end = headerSize + sections.length * 8;
  for (const { index, loaded, data, size, align } of sections) {
    if (!loaded || !data || size === 0) continue;
    offsets[index] = alignUp(end, Math.max(align, 4));
    end = offsets[index] + size;
  }
  const body = Buffer.alloc(alignUp(end, 4));
  for (const { index, loaded, data, size, code } of sections) {
    if (!loaded || size === 0) continue;
    data?.copy(body, offsets[index]);
    words(data ? offsets[index] | Number(code) : 0, size).copy(body, headerSize + index * 8);
  }
  return { body, offsets };
}

/** Settles in `body` what does not depend on the load address; gives the rest by module id. */
function relocate(module, providers, { body, offsets }) {
  const imports = new Map();
  const unresolved = module.elf.exports.get('_unresolved');
  for (const relocation of module.elf.relocations) {
    const type = [PLTREL24, LOCAL24PC].includes(relocation.type) ? REL24 : relocation.type;
    const target = resolveTarget(relocation, module, providers);
    const place = offsets[relocation.section] + relocation.offset;
    const own = target.id === module.id;
    const to = own
      ? offsets[target.section] + target.offset
      : offsets[unresolved.section] + unresolved.value;
    if (type === REL24) {
      const branch = (body.readUInt32BE(place) & 0xfc000003) | ((to - place) & 0x03fffffc);
      words(branch).copy(body, place);
    }
    if (own && type === REL32) words(to - place).copy(body, place);
    if (own && (type === REL24 || type === REL32)) continue;
    if (!imports.has(target.id)) imports.set(target.id, []);
    imports.get(target.id).push({ ...relocation, type, target });
  }
  return imports;
}

/**
 * `module` is `{name, id, version, elf, nameOffset, nameSize}`. `providers` are `{id, elf}` for the
 * main program, whose id is 0, and the other modules.
 */
export function makeRel(module, providers) {
  const { id, version, elf } = module;
  const layout = layOutSections(elf.sections, HEADER_SIZE[version]);

  // What OSLinkFixed can forget goes last: the module's own relocations, then the program's.
  const rank = (provider) => [id, 0].indexOf(provider);
  const imports = [...relocate(module, providers, layout)]
    .sort(([a], [b]) => rank(a) - rank(b))
    .map(([provider, relocations]) => ({ provider, bytes: encodeRelocations(relocations) }));
  const importsAt = layout.body.length;
  const relocationsAt = importsAt + imports.length * 8;
  let [end, fixSize] = [relocationsAt, relocationsAt];
  const importTable = imports.map(({ provider, bytes }) => {
    const entry = words(provider, end);
    end += bytes.length;
    if (rank(provider) < 0) fixSize = end;
    return entry;
  });

  const bss = elf.sections.find(({ loaded, data }) => loaded && !data);
  const entryPoints = ['_prolog', '_epilog', '_unresolved'].map((name) => elf.exports.get(name));
  const header = Buffer.concat([
    words(id, 0, 0, elf.sections.length, HEADER_SIZE[version], module.nameOffset, module.nameSize),
    words(version, bss?.size ?? 0, relocationsAt, importsAt, imports.length * 8),
    Buffer.from([...entryPoints.map((symbol) => symbol?.section ?? 0), 0]),
    words(...entryPoints.map((symbol) => symbol?.value ?? 0)),
    words(Math.max(...elf.sections.map(({ align }) => align)), bss?.align ?? 1, fixSize),
  ]);
  header.copy(layout.body, 0, 0, HEADER_SIZE[version]);
  return Buffer.concat([layout.body, ...importTable, ...imports.map(({ bytes }) => bytes)]);
}
