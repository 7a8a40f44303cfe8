// Compares two versions of the library's declarations, and lists the changes that would break a user's program.
import ts from 'typescript';

/** Members may be added, inputs may accept more, and a choice in an output may gain a member. Nothing else may change. */
export function breakingChanges(program, oldFile, newFile) {
  const checker = program.getTypeChecker();
  const changes = [];
  const compared = new Set();
  const fits = (source, target) => checker.isTypeAssignableTo(source, target);
  const mayLack = (type) => checker.getNonNullableType(type) !== type;
  const isBuiltIn = (type) =>
    type.symbol?.declarations?.some((node) => program.isSourceFileDefaultLibrary(node.getSourceFile()));
  const isOurObject = (type) =>
    type.isIntersection() || (type.flags & ts.TypeFlags.Object && (!isBuiltIn(type) || type.aliasSymbol));
  const argumentsOf = (type) => (type.objectFlags & ts.ObjectFlags.Reference ? checker.getTypeArguments(type) : []);

  function isCompatible(old, now, isInput) {
    if (isInput) return fits(old, now);
    return fits(now, old) || (old.isUnion() && fits(old, now));
  }

  function compareCalls(path, old, now, isInput) {
    if (!now) return void changes.push(`${path} cannot be called`);
    if (!isInput && now.minArgumentCount > old.minArgumentCount) changes.push(`${path} needs more arguments`);
    for (const [index, parameter] of old.parameters.entries()) {
      const own = now.parameters[index];
      if (!own) changes.push(`${path} has lost argument ${index + 1}`);
      else compare(`${path}(${index + 1})`, checker.getTypeOfSymbol(parameter), checker.getTypeOfSymbol(own), !isInput);
    }
    compare(`${path}()`, old.getReturnType(), now.getReturnType(), isInput);
  }

  /** `isInput` says that the user makes the value. Otherwise the library does. */
  function compare(path, oldOrNone, nowOrNone, isInput) {
    if (isInput && mayLack(oldOrNone) && !mayLack(nowOrNone)) changes.push(`${path} must now be given`);
    if (!isInput && !mayLack(oldOrNone) && mayLack(nowOrNone)) changes.push(`${path} may now be missing`);
    const old = checker.getNonNullableType(oldOrNone);
    const now = checker.getNonNullableType(nowOrNone);
    const pair = `${old.id} ${now.id} ${isInput}`;
    if (old === now || compared.has(pair)) return;
    compared.add(pair);

    if (old.target && old.target === now.target && argumentsOf(old).length > 0) {
      for (const [index, element] of argumentsOf(old).entries())
        compare(`${path}[]`, element, argumentsOf(now)[index], isInput);
    } else if (isOurObject(old) && isOurObject(now)) {
      for (const call of old.getCallSignatures()) compareCalls(path, call, now.getCallSignatures()[0], isInput);
      for (const member of old.getProperties()) {
        const own = now.getProperties().find(({ escapedName }) => escapedName === member.escapedName);
        if (!own) changes.push(`${path}.${member.name} is gone`);
        else compare(`${path}.${member.name}`, checker.getTypeOfSymbol(member), checker.getTypeOfSymbol(own), isInput);
      }
    } else if (!isCompatible(old, now, isInput)) {
      changes.push(`${path} was ${checker.typeToString(old)}, and is ${checker.typeToString(now)}`);
    }
  }

  function compareModules(prefix, old, now) {
    const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
    for (const exported of checker.getExportsOfModule(old)) {
      const path = prefix + exported.name;
      const symbol = resolved(exported);
      const own = checker.tryGetMemberInModuleExports(exported.name, now);
      if (!own) changes.push(`${path} is gone`);
      else if (symbol.flags & ts.SymbolFlags.Module) compareModules(`${path}.`, symbol, resolved(own));
      else if (symbol.flags & (ts.SymbolFlags.Function | ts.SymbolFlags.Variable)) {
        compare(path, checker.getTypeOfSymbol(symbol), checker.getTypeOfSymbol(resolved(own)), false);
      }
    }
  }

  const moduleOf = (file) => checker.getSymbolAtLocation(program.getSourceFile(file));
  compareModules('', moduleOf(oldFile), moduleOf(newFile));
  return changes;
}
