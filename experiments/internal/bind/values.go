package bind

import (
	"maps"
	"math"
	"reflect"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/processes/input"
)

// Values is the reverse of Fill: it returns a struct's values by their keys, defaults included, in the
// types that encoding/json reads. A distribution also has its mean and cv, as far as they are finite.
func Values[T any](source *T) map[string]any { return valuesOf(reflect.ValueOf(source).Elem()) }

func valuesOf(source reflect.Value) map[string]any {
	values := map[string]any{}
	for _, f := range fieldsOf(source.Type()) {
		field := source.FieldByIndex(f.index)
		if f.single && field.Kind() == reflect.Slice && field.Len() == 1 {
			field = field.Index(0)
		}
		value := valueOf(field)
		if table, ok := value.(map[string]any); ok && f.inline {
			maps.Copy(values, table)
		} else if value != nil {
			values[f.key] = value
		}
	}
	return values
}

// valueOf returns nil for what was left out.
func valueOf(v reflect.Value) any {
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		return v.Bool()
	case kind == reflect.String:
		return v.String()
	case v.CanInt():
		return float64(v.Int())
	case kind == reflect.Float64:
		return finite(v.Float())
	case kind == reflect.Struct:
		return valuesOf(v)
	case v.IsNil():
		return nil
	case v.Type() == distributionType:
		return distributionValues(v.Interface().(random.Distribution))
	case v.Type() == dataFileType:
		return v.Interface().(input.DataFile).Name()
	case kind == reflect.Slice:
		items := make([]any, v.Len())
		for i := range items {
			items[i] = valueOf(v.Index(i))
		}
		return items
	case kind == reflect.Map:
		table := map[string]any{}
		for key, value := range v.Seq2() {
			table[key.String()] = valueOf(value)
		}
		return table
	default:
		return valueOf(v.Elem())
	}
}

func distributionValues(d random.Distribution) map[string]any {
	values := map[string]any{"mean": finite(d.Mean()), "cv": finite(math.Sqrt(d.Variance()) / d.Mean())}
	if table := tableOf(d, ""); table != nil {
		for _, entry := range table.Fields {
			values[entry.Key] = finite(entry.Value.Number)
			if entry.Value.Kind == tree.Text {
				values[entry.Key] = entry.Value.Text
			}
		}
	}
	return values
}

func finite(x float64) any {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return x
}
