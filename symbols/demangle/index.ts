export { NameMatcher } from './name-matcher';
export { demangle, qualifiedName, vtableClass } from './names';
