//! The modules that derived types stand for, as text in either dialect.
//!
//! Each sort has a small module of its own, so that types may refer to each other and share their
//! lists. The module with a type's name imports the constructors of all types that it reaches.

use std::fmt::Write;

use trim_core::signature::Dialect;

use super::{DerivedType, Shape, Variant};
use crate::modules::OrderedSet;

/// The file that the modules are said to come from.
pub(super) const FILE: &str = "<derived>";

/// The precedence of `__` in Maude's LIST.
const LIST_PRECEDENCE: u8 = 25;
/// One that is below that of `-_`.
const TIGHT_PRECEDENCE: u8 = 14;

/// The name of the module that declares the constructors of a type.
pub(super) fn constructors_module(derived: &DerivedType) -> String {
    format!("${}-constructors", derived.name)
}

/// The name of a file, and the text of each module and view in it. Each uses only earlier ones.
pub fn definitions(types: &[DerivedType], dialect: Dialect) -> (&'static str, Vec<String>) {
    let mut writer = Writer {
        types,
        is_maude: dialect == Dialect::Maude,
        texts: OrderedSet::default(),
    };
    for index in 0..types.len() {
        writer.constructors(index);
    }
    for index in 0..types.len() {
        writer.whole(index);
    }
    (FILE, writer.texts.into_iter().collect())
}

/// A sort that has been declared.
struct Sort {
    name: String,
    /// Its name as one token.
    key: String,
    module: String,
}

impl Sort {
    fn built_in(name: &str, module: &str) -> Self {
        Self {
            name: name.into(),
            key: name.into(),
            module: module.into(),
        }
    }
}

struct Writer<'a> {
    types: &'a [DerivedType],
    is_maude: bool,
    /// What is needed twice is written twice, and kept once.
    texts: OrderedSet<String>,
}

impl Writer<'_> {
    fn module(&mut self, name: &str, imports: &[&str], body: &str) {
        let (start, end) = if self.is_maude {
            ("fmod", "endfm")
        } else {
            ("obj", "endo")
        };
        let mut text = format!("{start} {name} is\n");
        for import in imports.iter().collect::<OrderedSet<_>>() {
            let _infallible = writeln!(text, "protecting {import} .");
        }
        self.texts.insert(format!("{text}{body}\n{end}"));
    }

    fn operator(&self, form: &str, args: &[&str], result: &str, attributes: &str) -> String {
        let ctor = if self.is_maude { "ctor " } else { "" };
        let attributes = match format!("{ctor}{attributes}").trim() {
            "" => String::new(),
            given => format!("[{given}] "),
        };
        format!("op {form} : {} -> {result} {attributes}.\n", args.join(" "))
    }

    fn constructors(&mut self, index: usize) {
        let derived = &self.types[index];
        let own = self.sort(&Shape::Derived(index));
        let mut imports = vec![own.module.clone()];
        let mut body = String::new();
        for Variant {
            form,
            attributes,
            fields,
            ..
        } in &derived.variants
        {
            let sorts: Vec<Sort> = fields.iter().map(|field| self.sort(field)).collect();
            let args: Vec<&str> = sorts.iter().map(|sort| sort.name.as_str()).collect();
            body += &self.operator(form, &args, &own.name, attributes);
            imports.extend(sorts.into_iter().map(|sort| sort.module));
        }
        let imports: Vec<&str> = imports.iter().map(String::as_str).collect();
        self.module(&constructors_module(derived), &imports, &body);
    }

    fn whole(&mut self, index: usize) {
        let mut reached = OrderedSet::from_iter([index]);
        let mut next = 0;
        while let Some(&known) = reached.get_index(next) {
            for part in self.types[known].parts() {
                if let Shape::Derived(other) = part {
                    reached.insert(*other);
                }
            }
            next += 1;
        }
        let modules = reached
            .iter()
            .map(|&known| constructors_module(&self.types[known]));
        let modules: Vec<String> = modules.collect();
        let imports: Vec<&str> = modules.iter().map(String::as_str).collect();
        self.module(&self.types[index].name, &imports, "");
    }

    /// Declares the sort of a shape.
    fn sort(&mut self, shape: &Shape) -> Sort {
        match shape {
            Shape::Integer(_) => Sort::built_in("Int", "INT"),
            Shape::Bool => Sort::built_in("Bool", "BOOL"),
            Shape::Float => Sort::built_in("Float", "FLOAT"),
            Shape::Char | Shape::Text(_) => Sort::built_in("String", "STRING"),
            Shape::Derived(index) => self.plain(&self.types[*index].sort),
            Shape::Opaque { sort, .. } => self.plain(sort),
            Shape::Pointer(_, inner) => self.sort(inner),
            Shape::List(_, item) => self.list(item),
            Shape::Option(inner) => {
                let inner = [self.sort(inner)];
                let option = self.compound("Option", &inner);
                let none = self.operator("None", &[], &option.name, "");
                self.wrapper(option, "Some", &inner, &none)
            }
            Shape::Tuple(parts) => {
                let parts: Vec<Sort> = parts.iter().map(|part| self.sort(part)).collect();
                let form = format!("<{}>", vec!["_"; parts.len()].join(";"));
                self.wrapper(self.compound("Tuple", &parts), &form, &parts, "")
            }
        }
    }

    fn plain(&mut self, name: &str) -> Sort {
        let sort = Sort::built_in(name, &format!("${name}"));
        self.module(&sort.module, &[], &format!("sort {name} ."));
        self.view(&sort);
        sort
    }

    /// In Maude's dialect, makes a sort fit to be the parameter of a collection.
    fn view(&mut self, Sort { name, key, module }: &Sort) {
        if self.is_maude && module.starts_with('$') {
            let text = format!("view {key} from TRIV to {module} is sort Elt to {name} . endv");
            self.texts.insert(text);
        }
    }

    /// The names for `List{Expr}`, which is `List-Expr` in OBJ3's dialect.
    fn compound(&self, head: &str, parts: &[Sort]) -> Sort {
        let names: Vec<&str> = parts.iter().map(|part| part.name.as_str()).collect();
        let keys: Vec<&str> = parts.iter().map(|part| part.key.as_str()).collect();
        let key = format!("{head}-{}", keys.join("-"));
        let name = if self.is_maude {
            format!("{head}{{{}}}", names.join(","))
        } else {
            key.clone()
        };
        Sort {
            name,
            module: format!("${key}"),
            key,
        }
    }

    /// Declares `sort`, with the operators in `more` and then one around `parts`.
    fn wrapper(&mut self, sort: Sort, form: &str, parts: &[Sort], more: &str) -> Sort {
        let args: Vec<&str> = parts.iter().map(|part| part.name.as_str()).collect();
        let imports: Vec<&str> = parts.iter().map(|part| part.module.as_str()).collect();
        let constructor = self.operator(form, &args, &sort.name, "");
        let body = format!("sort {} .\n{more}{constructor}", sort.name);
        self.module(&sort.module, &imports, &body);
        sort
    }

    fn list(&mut self, shape: &Shape) -> Sort {
        let mut item = [self.sort(shape)];
        // An item is a list of one, so lists within a list would run together.
        if let Shape::List(..) = shape.pointee() {
            item = [self.wrapper(self.compound("Item", &item), "[_]", &item, "")];
        }
        let (list, filled) = (self.compound("List", &item), self.compound("NeList", &item));
        let [item] = item;
        let (all, some, key) = (&list.name, &filled.name, &item.key);
        let is_tight = self.has_signs(shape);
        if !self.is_maude {
            // A sort of lists that are not empty would put retracts into the equations of `__`.
            let precedence = if is_tight {
                TIGHT_PRECEDENCE
            } else {
                LIST_PRECEDENCE
            };
            let body = format!(
                "sort {all} .\nsubsort {} < {all} .\nop nil : -> {all} .\n\
                op __ : {all} {all} -> {all} [assoc id: nil prec {precedence}] .",
                item.name
            );
            self.module(&list.module, &[&item.module], &body);
            return list;
        }
        self.view(&item);
        let mut renamings = Vec::new();
        if item.name != item.key {
            renamings.push(format!(
                "sort List{{{key}}} to {all}, sort NeList{{{key}}} to {some}"
            ));
        }
        if is_tight {
            let own = format!("List{{{key}}}");
            renamings.push(format!(
                "op __ : {own} {own} -> {own} to __ [prec {TIGHT_PRECEDENCE}]"
            ));
        }
        let mut instance = format!("LIST{{{key}}}");
        if !renamings.is_empty() {
            instance = format!("{instance} * ({})", renamings.join(", "));
        }
        self.module(&list.module, &[&instance], "");
        list
    }

    /// Whether a sort has a sign that is both prefix and infix, so that `A - B` could be the list of
    /// `A` and `- B`.
    fn has_signs(&self, shape: &Shape) -> bool {
        let Shape::Derived(index) = shape.pointee() else {
            return matches!(shape.pointee(), Shape::Integer(_) | Shape::Float);
        };
        let forms = || {
            self.types[*index]
                .variants
                .iter()
                .map(|variant| &variant.form)
        };
        forms().any(|prefix| forms().any(|infix| *infix == format!("_{prefix}")))
    }
}
