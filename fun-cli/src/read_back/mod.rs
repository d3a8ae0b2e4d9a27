//! Reads optimised CoreR back as Fun, as §5.2 of *Typing Dual System FC and Sequent Core* does.
//!
//! Assumes that every continuation consumes data, and that no continuation's code has moved into another
//! routine. Guarantees source that compiles, has the same exports and does the same.
//!
//! ```text
//! def f(n, α) := ⟨μβ.g(n, β) | case { Ret(x) ⇒ add(x, n; μ̃y.⟨Ret(y) | α⟩) }⟩
//! ⇒
//! def f(n: i64): i64 { g(n) + n }
//! ```
//!
//! Three analyses come first: [`exits`] chooses a form for each continuation, [`crossing`] finds the types
//! that Rust and CoreR see alike, and [`erased`] what CoreR knows only as words. One walk then reads
//! what the exports reach.

mod boundary;
mod conversions;
mod crossing;
mod erased;
mod exits;
mod names;
mod outline;
mod primitives;
mod statements;
mod text;
mod types;
mod values;

use fun_compiler::core_r::{self, Definition, Program};
use fun_compiler::ir::{DefId, Slot, Tables, Types, Var};
use fun_compiler::support::{Map, Set, on_large_stack};
use fun_compiler::{Checked, Options, Pass, pipeline};
use names::Local;
use std::collections::VecDeque;
use text::Term;

/// Without `options.optimize`, it reads the program that the optimiser would be given.
pub fn simplified(checked: &Checked, options: &Options) -> String {
    let mut options = options.clone();
    if !options.optimize {
        (options.optimize, options.skip) = (true, Pass::ALL.to_vec());
    }
    on_large_stack(|| {
        let mut program = pipeline::to_core_r(&checked.program, &options);
        core_r::hoist_routines(&mut program);
        let done = program.tables.fresh("return", Slot::consumer(Types::UNIT));
        let (text, hidden) = Reader::new(checked, &program, done, Set::default()).read();
        if hidden.is_empty() { text } else { Reader::new(checked, &program, done, hidden).read().0 }
    })
}

/// The state of the walk. Each of its jobs has a file of methods.
struct Reader<'a> {
    checked: &'a Checked,
    program: &'a Program,
    tables: &'a Tables,
    definitions: Map<DefId, &'a Definition>,
    exits: exits::Exits,
    crossing: crossing::Crossing<'a>,
    erased: erased::Erased,
    names: names::Names,
    types: types::Spellings<'a>,
    conversions: conversions::Conversions,
    /// The label that stands for the end of an entry.
    done: Var,
    routine: Routine<'a>,
    /// What has been called, and what of that is yet to be read.
    reached: Set<DefId>,
    waiting: VecDeque<DefId>,
    declarations: Vec<Term>,
    output: Vec<Term>,
    helpers: Vec<Term>,
}

/// What is known within one top-level definition.
#[derive(Default)]
struct Routine<'a> {
    /// The continuation that receives the value of the term being read.
    current: Option<Local>,
    /// The labels that the text mentions.
    labels: Set<Local>,
    /// The continuations that are written as local definitions.
    defined: Set<Var>,
    /// The variables that are written as their values.
    constants: Map<Var, Term>,
    joins: Map<DefId, &'a Definition>,
    block: values::Block,
    /// What an entry delivers to Rust, unless that is one word as CoreR has it.
    result: Option<fun_compiler::BoundaryType>,
    result_type: String,
    has_call_state: bool,
}

impl<'a> Reader<'a> {
    fn new(checked: &'a Checked, program: &'a Program, done: Var, hidden: Set<String>) -> Self {
        let definitions = program.definitions.iter().map(|definition| (definition.id, definition)).collect();
        let crossing = crossing::Crossing::new(checked, program, &definitions);
        Self {
            checked,
            program,
            tables: &program.tables,
            exits: exits::Exits::of(program),
            erased: erased::Erased::of(program, &crossing),
            names: names::Names::new(checked, hidden),
            types: types::Spellings::new(&checked.program),
            conversions: conversions::Conversions::default(),
            definitions,
            crossing,
            done,
            routine: Routine::default(),
            reached: Set::default(),
            waiting: VecDeque::new(),
            declarations: Vec::new(),
            output: Vec::new(),
            helpers: Vec::new(),
        }
    }

    /// The text, and the names at the boundary that hide a built-in name which the text needs.
    fn read(mut self) -> (String, Set<String>) {
        for definition in self.program.definitions.iter().filter(|definition| definition.returns) {
            self.names.definition(definition.id, &self.tables.titles[definition.id].name);
        }
        self.interface();
        for export in &self.checked.exports {
            self.reach(self.crossing.entry(&export.name).id);
        }
        while let Some(id) = self.waiting.pop_front() {
            self.names.start_definition();
            self.routine = Routine { has_call_state: self.erased.needs_call_state(id), ..Routine::default() };
            let (definition, position) = (self.definitions[&id], self.output.len());
            let text = if definition.returns { self.definition(definition) } else { self.entry(definition) };
            self.output.insert(position, text);
        }
        self.declare_handles();
        let declarations: Vec<_> = self.declarations.iter().map(Term::to_string).collect();
        let definitions = self.output.iter().chain(&self.helpers).map(Term::to_string);
        let parts: Vec<_> = [declarations.join("\n")].into_iter().chain(definitions).collect();
        (parts.join("\n\n").trim_start().to_owned(), self.names.hidden())
    }

    fn reach(&mut self, id: DefId) {
        if self.reached.insert(id) {
            self.waiting.push_back(id);
        }
    }

    /// The name of a definition that the source does not have. `define` writes it, given that name, once.
    fn helper(&mut self, stem: &str, define: impl FnOnce(&mut Self, &str) -> String) -> String {
        let (name, is_new) = self.names.helper(stem);
        if is_new {
            let text = define(self, &name);
            self.helpers.push(text.into());
        }
        name
    }
}
