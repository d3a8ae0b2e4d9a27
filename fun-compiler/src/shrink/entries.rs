//! Makes the way in for each export: it takes and delivers words, and is the last handler.
//!
//! ```text
//! pub def f(p: (i64, bool)): (i64, ())
//! ⇒
//! def f(p0, p1) { f(Tuple(p0, p1)).case { Tuple(r0, r1) => done(r0) } }
//! ```

use super::Shrinker;
use super::effects::Code;
use super::make::{self, ONLY};
use crate::abi::Trap;
use crate::ir::{Entry, Stop, TypeId, Types, Var};
use crate::kernel::{Definition, Term};
use crate::mono::{self, Boxed, Type};
use crate::support::Map;

impl<'a> Shrinker<'a> {
    pub fn entries(&mut self) -> Vec<Entry> {
        let program = self.program;
        let definitions: Map<_, _> =
            program.definitions.iter().map(|definition| (definition.id, definition)).collect();
        program
            .exports
            .iter()
            .map(|export| self.entry(&export.name, export.boxed, definitions[&export.definition]))
            .collect()
    }

    fn entry(&mut self, name: &str, boxed: Boxed, export: &'a mono::Definition) -> Entry {
        let program = self.program;
        self.source = &program.titles[export.id].source;
        let mut parameters = Vec::new();
        let arguments = export.parameters.iter().map(|&parameter| {
            let binding = &program.variables[parameter];
            match boxed {
                Boxed::Parameter => {
                    self.word(&binding.name, self.types.held(binding.slot.ty), &mut parameters)
                }
                Boxed::Nothing | Boxed::Result => {
                    self.assemble(&binding.name, binding.slot.ty, &mut parameters)
                }
            }
        });
        let mut arguments: Vec<_> = arguments.collect();

        let result_type = self.types.value(export.body.ty);
        let result = self.fresh("result", result_type);
        let (mut tuples, mut words) = (Vec::new(), Vec::new());
        match boxed {
            Boxed::Result => words.push(self.variable(result)),
            Boxed::Nothing | Boxed::Parameter => {
                self.flatten(result, export.body.ty, &mut tuples, &mut words)
            }
        }
        let results = words.iter().map(|word| word.ty).collect();
        // A stop has any type; this one lets it stand in the handler's `label`.
        let done = make::stop(self.types.exception(), Stop::Done, words);
        let done = tuples.into_iter().rfold(done, |body, (tuple, fields)| make::unpack(tuple, fields, body));

        let handler = self.effects.raises(Code::Definition(export.id)).then(|| self.fresh_handler());
        arguments.extend(handler.map(|handler| self.variable(handler)));
        let mut body = make::let_(result, make::call(result_type, export.id, arguments), done);
        if let Some(handler) = handler {
            let uncaught = make::trap(Types::UNIT, Trap::UncaughtException, None);
            body = self.sequence([make::label(handler, body)], uncaught);
        }
        let id = self.fresh_definition(&format!("{name}_entry"));
        self.definitions.push(Definition { id, parameters, body });
        Entry { name: name.to_owned(), definition: id, results }
    }

    /// A value of the source's type `ty`, made of new parameters.
    fn assemble(&mut self, name: &str, ty: TypeId, parameters: &mut Vec<Var>) -> Term {
        let value = self.types.held(ty);
        let parts = match &self.program.types[ty] {
            Type::Tuple(elements) => {
                elements.iter().map(|&element| self.assemble(name, element, parameters)).collect()
            }
            Type::Slice(_) => {
                ["address", "length"].map(|part| self.word(part, Types::INT, parameters)).to_vec()
            }
            _ => return self.word(name, value, parameters),
        };
        make::construct(value, ONLY, parts)
    }

    fn word(&mut self, name: &str, ty: TypeId, parameters: &mut Vec<Var>) -> Term {
        let parameter = self.fresh(name, ty);
        parameters.push(parameter);
        self.variable(parameter)
    }

    /// Lists the words in `var`, and the tuples to take apart for them, the outermost first.
    fn flatten(&mut self, var: Var, ty: TypeId, tuples: &mut Vec<(Term, Vec<Var>)>, words: &mut Vec<Term>) {
        let Type::Tuple(elements) = &self.program.types[ty] else {
            return words.push(self.variable(var));
        };
        let fields: Vec<_> =
            elements.iter().map(|&element| self.fresh("result", self.types.held(element))).collect();
        if !fields.is_empty() {
            tuples.push((self.variable(var), fields.clone()));
        }
        for (field, &element) in fields.into_iter().zip(elements) {
            self.flatten(field, element, tuples, words);
        }
    }
}
