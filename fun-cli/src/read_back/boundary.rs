//! Gives entries and callbacks their signatures back. CoreR has only their words.
//!
//! ```text
//! def f(p0, p1, address, length) := … done(r)
//! pub def f(p: (i64, char), s: &[u8]): char { let (p0, c) = p; let p1 = char_code(c); … from_code(r) }
//! ```

use super::Reader;
use super::conversions::Direction;
use super::crossing::{Signature, members};
use super::erased::{Place, Role};
use super::names::Local;
use super::text::{Term, commas};
use fun_compiler::core_r::Definition;
use fun_compiler::interface::DeclarationKind;
use fun_compiler::ir::{Primitive, TypeId, Var};
use fun_compiler::syntax::escaped;
use fun_compiler::{BoundaryType, Parameter};

impl<'a> Reader<'a> {
    /// Declares the types that Rust sees, and the `extern def`s.
    pub fn interface(&mut self) {
        for declaration in &self.checked.interface.declarations {
            let is_codata = matches!(declaration.kind, DeclarationKind::Codata(_));
            let written = members(declaration).iter().map(|member| {
                let head =
                    Term::apply(self.names.outer(&member.name), &self.outer_parameters(&member.parameters));
                if is_codata {
                    format!("{head}: {}", self.outer_type(&member.result))
                } else {
                    head.to_string()
                }
            });
            let mut written: Vec<_> = written.collect();
            if is_codata || matches!(declaration.kind, DeclarationKind::Opaque) {
                written.push(self.hidden_member(&declaration.name, is_codata));
            }
            let mut name = self.names.outer(&declaration.name);
            if !declaration.parameters.is_empty() {
                name += &format!("[{}]", commas(&declaration.parameters));
            }
            let keyword = if is_codata { "codata" } else { "data" };
            self.declaration(format!("{} {keyword} {name}", declaration.visibility), written);
        }
        for callback in &self.checked.interface.externs {
            let head =
                Term::call(self.names.outer(&callback.name), &self.outer_parameters(&callback.parameters));
            let result = self.outer_type(&callback.result);
            self.declarations.push(format!("extern def {head}: {result};").into());
        }
    }

    /// An export, or a shim that a conversion calls.
    pub fn entry(&mut self, definition: &'a Definition) -> Term {
        let signature = self.crossing.signatures[&definition.id].clone();
        let (receivers, words) = definition.parameters.split_at(signature.receivers());
        let (prefix, name, result) = match &signature {
            Signature::Export(export) => {
                let docs: String = export
                    .docs
                    .iter()
                    .flat_map(|doc| doc.split('\n'))
                    .map(|it| format!("///{it}\n"))
                    .collect();
                let attribute = if export.no_mangle { "#[no_mangle]\n" } else { "" };
                let is_implied = export.name == "main" && export.visibility == "pub" && !export.no_mangle;
                let visibility = if is_implied { String::new() } else { format!("{} ", export.visibility) };
                (docs + attribute + &visibility, self.names.outer(&export.name), Some(export.result.clone()))
            }
            Signature::Method { result, .. } => {
                (String::new(), self.shim_name(definition), Some(result.clone()))
            }
            Signature::Wrap(_) => (String::new(), self.shim_name(definition), None),
        };
        self.routine.result_type = match &result {
            Some(result) => self.outer_type(result),
            None => {
                let entry = self.program.entries.iter().find(|entry| entry.definition == definition.id);
                self.ty(entry.expect("read back: a shim is an entry").results[0])
            }
        };
        self.routine.result = result;

        let (mut parameters, outer) = (self.parameters(receivers), signature.parameters());
        let names: Vec<_> = outer.iter().map(|(name, _)| self.names.temporary(name)).collect();
        parameters.extend(
            names.iter().zip(&outer).map(|(name, (_, ty))| format!("{name}: {}", self.outer_type(ty))),
        );
        self.bind_lazily(self.done);
        let text = self.function(&name, &parameters, Local::Variable(self.done), |this| {
            for state in this.own_call_state() {
                this.destructure(state.name.into(), Some(state.ty), state.initial.into());
            }
            let words = &mut words.iter().copied();
            names.into_iter().zip(&outer).for_each(|(name, (_, ty))| this.receive(name, ty, words));
            this.statement(&definition.body)
        });
        Term::from(prefix).and(text)
    }

    /// The name by which to call a shim.
    pub fn shim(&mut self, name: &str) -> String {
        let definition = self.crossing.entry(name);
        self.reach(definition.id);
        self.shim_name(definition)
    }

    pub fn done(&mut self, words: &[Var]) -> Term {
        let mut words = self.words(words);
        match self.routine.result.clone() {
            Some(result) => self.assemble(&result, &mut words),
            None => words.next().expect("read back: a function is one word").1,
        }
    }

    /// A term of the stored type of `result`.
    pub fn callback(&mut self, result: Var, primitive: Primitive, arguments: &[Var]) -> Term {
        let words = &mut self.words(&arguments[1..]);
        let (name, parameters, ty) = if primitive == Primitive::CallExtern {
            let number =
                self.routine.constants.get(&arguments[0]).and_then(|it| it.phrase()?.parse::<usize>().ok());
            let callback =
                &self.checked.interface.externs[number.expect("read back: an extern has a constant number")];
            let parameters = callback.parameters.iter().map(|parameter| parameter.ty.clone()).collect();
            (self.names.outer(&callback.name), parameters, callback.result.clone())
        } else if let Some(Role::Callback(BoundaryType::Function { parameters, result, .. })) =
            self.erased.role(Place::Variable(arguments[0])).cloned()
        {
            (self.name(arguments[0]), parameters, *result)
        } else {
            return self.unreachable();
        };
        let operands: Vec<_> = parameters.iter().map(|ty| self.assemble(ty, words)).collect();
        self.convert(Direction::In, &ty, self.tables.slot(result).ty, Term::call(name, &operands))
    }

    fn shim_name(&mut self, definition: &Definition) -> String {
        let title = &self.tables.titles[definition.id].name;
        self.names.definition(definition.id, title.trim_end_matches("_entry"))
    }

    fn outer_parameters(&mut self, parameters: &[Parameter]) -> Vec<String> {
        parameters
            .iter()
            .map(|Parameter { name, ty, .. }| format!("{}: {}", escaped(name), self.outer_type(ty)))
            .collect()
    }

    /// Binds the words of what Rust has passed as `name`.
    fn receive(&mut self, name: String, ty: &BoundaryType, words: &mut impl Iterator<Item = Var>) {
        if let BoundaryType::Tuple(parts) = ty {
            let names: Vec<_> = parts.iter().map(|_| self.names.temporary(&name)).collect();
            self.destructure(Term::call("", &names), None, name.into());
            return names.into_iter().zip(parts).for_each(|(name, part)| self.receive(name, part, words));
        }
        let mut next = || words.next().expect("read back: an entry has a word for each parameter");
        let word = next();
        let term = if let BoundaryType::Slice { is_mutable, .. } = ty {
            let length = next();
            if self.exits.uses(length) > 0 {
                let term = self.builtin("len", &[&name]);
                self.define(length, term);
            }
            self.address(Place::Variable(word), *is_mutable, name.as_str().into())
        } else {
            self.convert(Direction::In, ty, self.tables.slot(word).ty, name.as_str().into())
        };
        if term.to_string() == name {
            self.names.bind_as(Local::Variable(word), name);
        } else {
            self.define_stored(word, term);
        }
    }

    fn words(&mut self, vars: &[Var]) -> impl Iterator<Item = (TypeId, Term)> + use<> {
        let types: Vec<_> = vars.iter().map(|&var| self.tables.slot(var).ty).collect();
        types.into_iter().zip(self.operands(vars))
    }

    /// A value for Rust, made of the next words.
    fn assemble(&mut self, ty: &BoundaryType, words: &mut impl Iterator<Item = (TypeId, Term)>) -> Term {
        if let BoundaryType::Tuple(parts) = ty {
            return Term::call("", &parts.iter().map(|part| self.assemble(part, words)).collect::<Vec<_>>());
        }
        let (inner, word) = words.next().expect("read back: there is a word for each part");
        self.convert(Direction::Out, ty, inner, word)
    }
}
