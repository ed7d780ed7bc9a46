// The declarations that users can reach from the package's entries, without comments or private members.
import ts from 'typescript';

type Declaration = ts.Declaration & ts.Node;

const isOwn = (node: ts.Node): boolean => !node.getSourceFile().fileName.includes('/node_modules/');
const isPrivate = (node: ts.Node): boolean =>
  ts.isClassElement(node) && (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) !== 0;

/** The statement of a module that a declaration is, if it is one. */
function statementOf(declaration: Declaration): ts.Node | undefined {
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return statement.parent && ts.isSourceFile(statement.parent) && isOwn(statement) ? statement : undefined;
}

/** `entries` has the file of declarations for each specifier. */
export function publicDeclarations(entries: Readonly<Record<string, string>>): string {
  const program = ts.createProgram(Object.values(entries), { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const reached = new Set<ts.Node>();

  function reach(symbol: ts.Symbol | undefined): void {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const statement of target?.declarations?.map(statementOf) ?? []) if (statement) reached.add(statement);
  }
  function visit(node: ts.Node): void {
    // What `typeof` names is a schema of options, whose keys the snapshot of the case file holds.
    if (ts.isTypeQueryNode(node)) return;
    if (ts.isIdentifier(node)) reach(checker.getSymbolAtLocation(node));
    if (!isPrivate(node)) node.forEachChild(visit);
  }

  const lists = Object.entries(entries).map(([specifier, file]) => {
    const source = program.getSourceFile(file);
    const module = source && checker.getSymbolAtLocation(source);
    if (!module) throw new Error(`${file} is missing. Run "npm run build".`);
    const exported = checker.getExportsOfModule(module);
    exported.forEach(reach);
    const names = exported.map(({ name }) => `  ${name}\n`).sort();
    return `${specifier} exports\n${names.join('')}`;
  });
  for (const statement of reached) visit(statement);

  const printer = ts.createPrinter({ removeComments: true });
  const texts = [...reached].map((statement) =>
    printer
      .printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile())
      .replace(/^(export )?(declare )?/, '')
      .replace(/^ *private .*\n/gm, '')
      .replace(/import\("\.[^"]*"\)\./g, ''),
  );
  return `${[...lists, ...texts.sort()].join('\n')}\n`;
}
