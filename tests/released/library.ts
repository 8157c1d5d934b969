import { join } from 'node:path';
import ts from 'typescript';
import type { Facts } from './facts.js';
import type { Installation } from './installation.js';

/** Options take these entries by name. */
const NAMED_LISTS = ['BOARDS', 'ENGINES', 'BENCH_NETWORKS'];

/** Spells types out down to primitives and exported names, so that a type that is not exported may be renamed. */
class TypeSpeller {
  private readonly exportedNames = new Map<ts.Type, string>();

  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly file: ts.SourceFile,
    exportedTypes: Map<string, ts.Type>,
  ) {
    for (const [name, type] of exportedTypes) this.exportedNames.set(type, name);
  }

  /** `outer` are the types that hold this one, which ends the recursion of a type that holds itself. */
  spell(type: ts.Type, path: string, outer: ts.Type[] = []): string[] {
    const { checker } = this;
    const inner = (part: ts.Type, step: string) => this.spell(part, path + step, [...outer, type]);
    const name = this.exportedNames.get(type);
    if (type.isUnion()) return type.types.flatMap((member) => inner(member, ''));
    if (name && outer.length > 0) return [`${path}: ${name}`];
    if (outer.includes(type)) return [];
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) {
      // A literal is frozen only as one of several choices. Alone, it may change or gain others beside it.
      const isChoice = outer.at(-1)?.isUnion() && !(type.flags & ts.TypeFlags.BooleanLiteral);
      const spellings = [checker.getBaseTypeOfLiteralType(type), ...(isChoice ? [type] : [])];
      return spellings.map((spelling) => `${path}: ${checker.typeToString(spelling)}`);
    }
    if (checker.isArrayLikeType(type) || type.symbol?.name === 'Promise') {
      const step = type.symbol?.name === 'Promise' ? ' awaited' : '[]';
      return checker.getTypeArguments(type as ts.TypeReference).flatMap((element) => inner(element, step));
    }
    if (type.symbol && !this.isOurs(type.symbol) && type.symbol.name !== '__type')
      return [`${path}: ${type.symbol.name}`];

    const signatures = [...type.getCallSignatures(), ...type.getConstructSignatures()];
    return [
      ...signatures.flatMap((signature) => [
        ...signature.parameters.flatMap((each, index) => inner(checker.getTypeOfSymbol(each), `(${index})`)),
        ...inner(signature.getReturnType(), '()'),
      ]),
      ...checker.getIndexInfosOfType(type).flatMap((index) => inner(index.type, '[key]')),
      ...type.getProperties().flatMap((property) => {
        if (!this.isPublic(property)) return [];
        const isOptional = (property.flags & ts.SymbolFlags.Optional) !== 0;
        const declared = checker.getTypeOfSymbol(property);
        const step = `.${property.name}${isOptional ? '?' : ''}`;
        return inner(isOptional ? checker.getNonNullableType(declared) : declared, step);
      }),
    ];
  }

  private isOurs({ declarations = [] }: ts.Symbol): boolean {
    return declarations.every((declaration) => declaration.getSourceFile() === this.file);
  }

  private isPublic(property: ts.Symbol): boolean {
    const flags = property.valueDeclaration ? ts.getCombinedModifierFlags(property.valueDeclaration) : 0;
    return this.isOurs(property) && !(flags & ts.ModifierFlags.NonPublicAccessibilityModifier);
  }
}

function declaredFacts(path: string): Facts {
  const program = ts.createProgram([path], { strict: true, lib: ['lib.es2023.d.ts'], types: [] });
  const checker = program.getTypeChecker();
  const file = program.getSourceFile(path)!;
  const types = new Map<string, ts.Type>();
  const values = new Map<string, ts.Type>();
  for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(file)!)) {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    if (symbol.flags & ts.SymbolFlags.Type) types.set(exported.name, checker.getDeclaredTypeOfSymbol(symbol));
    if (symbol.flags & ts.SymbolFlags.Value) values.set(exported.name, checker.getTypeOfSymbol(symbol));
  }
  const speller = new TypeSpeller(checker, file, types);
  return new Map([
    ...[...values].map(([name, type]) => [`value ${name}`, speller.spell(type, '')] as const),
    ...[...types].map(([name, type]) => [`type ${name}`, speller.spell(type, '')] as const),
  ]);
}

/** What dist/index.js exports, and every member, parameter and result that dist/index.d.ts declares. */
export async function observeLibrary(installation: Installation): Promise<Facts> {
  const library = await installation.library();
  const namesIn = (list: string) => library[list]?.map((entry) => entry.name ?? entry) ?? [];
  return new Map([
    ['exports', Object.keys(library).map((name) => `${name}: ${typeof library[name]}`)],
    ...NAMED_LISTS.map((list) => [`names in ${list}`, namesIn(list)] as const),
    ...declaredFacts(join(installation.checkout, 'dist/index.d.ts')),
  ]);
}
