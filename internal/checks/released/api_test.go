package released

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

const module = "github.com/plansim/plansim/"

// An apiLister lists exported names by what they mean to a program that uses them, so that a
// type may move behind an alias, and a parameter may get another name.
type apiLister struct {
	listing
	// names has the name by which each type is known, which is the promised one if it has several.
	names map[*types.TypeName]string
}

func listGoAPI(t *testing.T, offered listing, promises []string) {
	t.Helper()
	config := &packages.Config{Mode: packages.NeedName | packages.NeedTypes, Context: t.Context()}
	loaded, err := packages.Load(config, module+"analytics/...", module+"engine/...", module+"processes/...",
		module+"policies/...", module+"experiments/...", module+"cmd/cli")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("the packages do not load: %v", err)
	}
	var public []*types.Package
	for _, pkg := range loaded {
		if !slices.Contains(strings.Split(pkg.PkgPath, "/"), "internal") {
			public = append(public, pkg.Types)
		}
	}
	listPackages(offered, public, promises)
}

func listPackages(offered listing, public []*types.Package, promises []string) {
	var exported []types.Object
	for _, pkg := range public {
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				exported = append(exported, pkg.Scope().Lookup(name))
			}
		}
	}
	lister := apiLister{listing: offered, names: map[*types.TypeName]string{}}
	for _, object := range exported {
		named, isNamed := types.Unalias(object.Type()).(*types.Named)
		if _, isType := object.(*types.TypeName); !isType || !isNamed {
			continue
		}
		isPromised := slices.ContainsFunc(promises, func(line string) bool {
			return strings.HasPrefix(line, "type "+fullName(object)+" ")
		})
		if isPromised || lister.names[named.Obj()] == "" {
			lister.names[named.Obj()] = object.Pkg().Name() + "." + object.Name()
		}
	}
	for _, object := range exported {
		lister.list(object)
	}
}

func fullName(object types.Object) string {
	return strings.TrimPrefix(object.Pkg().Path(), module) + "." + object.Name()
}

func (l apiLister) list(object types.Object) {
	name := fullName(object)
	switch object := object.(type) {
	case *types.Const:
		l.add("const", name, l.spell(object.Type()), "=", object.Val().ExactString())
	case *types.Var:
		l.add("var", name, l.spell(object.Type()))
	case *types.Func:
		l.add("func", name, l.spell(object.Type()))
	case *types.TypeName:
		l.listType(name, types.Unalias(object.Type()))
	}
}

func (l apiLister) listType(name string, typ types.Type) {
	if named, ok := typ.(*types.Named); ok && named.TypeParams().Len() > 0 {
		l.add("type", name, "takes", l.spellTypeParameters(named.TypeParams()))
	}
	switch underlying := typ.Underlying().(type) {
	case *types.Struct:
		l.add("type", name, "struct")
		if types.Comparable(typ) {
			l.add("type", name, "comparable")
		}
		l.listFields(name, underlying)
	case *types.Interface:
		// An interface that others can implement must not gain a method, so it is listed whole.
		if !slices.ContainsFunc(slices.Collect(underlying.Methods()),
			func(m *types.Func) bool { return !m.Exported() }) {
			l.add("type", name, l.spell(underlying))
			return
		}
		l.add("type", name, "sealed interface")
	default:
		l.add("type", name, l.spell(underlying))
	}
	for receiver, of := range map[string]types.Type{name: typ, "*" + name: types.NewPointer(typ)} {
		for method := range types.NewMethodSet(of).Methods() {
			if method.Obj().Exported() {
				l.add("method", receiver+"."+method.Obj().Name(), l.spell(method.Type()))
			}
		}
	}
}

func (l apiLister) listFields(owner string, fields *types.Struct) {
	for i := range fields.NumFields() {
		field := fields.Field(i)
		if !field.Exported() {
			continue
		}
		name := owner + "." + field.Name()
		l.add("field", name, l.spell(field.Type()))
		if field.Embedded() {
			l.add("field", name, "embedded")
		}
		key, _, _ := strings.Cut(reflect.StructTag(fields.Tag(i)).Get("json"), ",")
		if key != "" && key != "-" {
			l.add("field", name, "json", key)
		}
	}
}

// spell writes a type with its aliases resolved, and without the names of parameters.
func (l apiLister) spell(typ types.Type) string {
	switch typ := types.Unalias(typ).(type) {
	case *types.Named:
		name := l.names[typ.Obj()]
		if name == "" {
			name, _, _ = strings.Cut(types.TypeString(typ, (*types.Package).Name), "[")
		}
		if typ.TypeArgs().Len() > 0 {
			name += "[" + l.spellAll(slices.Collect(typ.TypeArgs().Types())) + "]"
		}
		return name
	case *types.TypeParam:
		return fmt.Sprint("$", typ.Index())
	case *types.Pointer:
		return "*" + l.spell(typ.Elem())
	case *types.Slice:
		return "[]" + l.spell(typ.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", typ.Len(), l.spell(typ.Elem()))
	case *types.Map:
		return "map[" + l.spell(typ.Key()) + "]" + l.spell(typ.Elem())
	case *types.Signature:
		return l.spellSignature(typ)
	case *types.Interface:
		if !typ.IsMethodSet() {
			return typ.String()
		}
		var methods []string
		for method := range typ.Methods() {
			methods = append(methods, method.Name()+" "+l.spell(method.Type()))
		}
		return "interface{" + strings.Join(methods, "; ") + "}"
	default:
		return typ.String()
	}
}

func (l apiLister) spellAll(list []types.Type) string {
	var spelt []string
	for _, typ := range list {
		spelt = append(spelt, l.spell(typ))
	}
	return strings.Join(spelt, ", ")
}

func (l apiLister) spellTypeParameters(parameters *types.TypeParamList) string {
	var constraints []types.Type
	for parameter := range parameters.TypeParams() {
		constraints = append(constraints, parameter.Constraint())
	}
	return "[" + l.spellAll(constraints) + "]"
}

func (l apiLister) spellSignature(signature *types.Signature) string {
	spellTuple := func(tuple *types.Tuple) string {
		var list []types.Type
		for variable := range tuple.Variables() {
			list = append(list, variable.Type())
		}
		return l.spellAll(list)
	}
	text := "func"
	if signature.TypeParams().Len() > 0 {
		text += l.spellTypeParameters(signature.TypeParams())
	}
	text += "(" + spellTuple(signature.Params())
	if signature.Variadic() {
		text += "..."
	}
	text += ")"
	if signature.Results().Len() > 0 {
		text += " (" + spellTuple(signature.Results()) + ")"
	}
	return text
}

func listSource(t *testing.T, source string, promises []string) listing {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", "package p\n"+source, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	offered := listing{}
	listPackages(offered, []*types.Package{pkg}, promises)
	return offered
}

func TestTheListingTellsBreaksFromHarmlessChanges(t *testing.T) {
	for _, change := range []struct {
		before, after string
		breaks        bool
	}{
		{"func F(a int) {}", "func F(b int) {}", false},
		{"type T struct{ A int }", "type T struct{ A, B int }", false},
		{"type T struct{ A int }; func F(T) {}", "type u struct{ A int }; type T = u; func F(u) {}", false},
		{"type T[X any] struct{ A X }", "type U[Y any] struct{ A Y }; type T[X any] = U[X]", false},
		{"func F(int) {}", "func G(int) {}", true},
		{"func F(int) {}", "func F(int, ...int) {}", true},
		{"const C = 1", "const C = 2", true},
		{"type T struct{ A int }", "type T struct{ A *int }", true},
		{"type T struct{ A int }", "type T struct{ A int; B []int }", true},
		{"type T struct{ A int `json:\"a\"` }", "type T struct{ A int `json:\"b\"` }", true},
		{"type T int; func (T) M() {}", "type T int; func (*T) M() {}", true},
		{"type I interface{ M() }", "type I interface{ M(); N() }", true},
	} {
		var promises []string
		for line := range listSource(t, change.before, nil) {
			promises = append(promises, line)
		}
		lost := listSource(t, change.after, promises).lacks(promises)
		if (len(lost) > 0) != change.breaks {
			t.Errorf("from %q to %q, these are lost: %q", change.before, change.after, lost)
		}
	}
}
