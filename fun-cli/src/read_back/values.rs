//! Binds and uses variables, and so undoes the naming of arguments (§5).
//!
//! A block is a stack of lines. Operands are read from the right, and one that the last line binds for this
//! use alone is taken off the stack. So the order of evaluation stays as it was.
//!
//! ```text
//! let a = f(n); let b = g(n); a + b
//! f(n) + g(n)
//! ```

use super::Reader;
use super::names::Local;
use super::text::{Binds, Term};
use fun_compiler::ir::{Binding, Side, Types, Var};

#[derive(Default)]
pub struct Block {
    lines: Vec<Line>,
    /// How many lines it has ever had.
    count: usize,
    /// An upper bound on the nesting of the text at its start.
    depth: usize,
}

struct Line {
    number: usize,
    kind: LineKind,
    term: Term,
}

enum LineKind {
    /// Gives a value to a variable that is used once and has no name in the source.
    Movable(Var),
    /// The same for a term that is too large to be an operand, with its type if that must be written.
    Large(Var, Option<String>),
    /// A primitive with the result `()`.
    Effect,
    /// The term is the whole line.
    Finished,
}

/// What the compiler calls the values that it names itself.
const MADE_UP_NAMES: [&str; 2] = ["x", "result"];

/// The most levels of nesting between a block and one inside it.
const LEVELS_PER_BLOCK: usize = 4;

impl Block {
    pub fn depth(&self) -> usize {
        self.depth + self.lines.len()
    }

    pub fn next_line(&self) -> usize {
        self.count
    }

    pub fn push(&mut self, line: Term) {
        self.push_kind(LineKind::Finished, line);
    }

    pub fn push_effect(&mut self, effect: Term) {
        self.push_kind(LineKind::Effect, effect);
    }

    fn push_kind(&mut self, kind: LineKind, term: Term) {
        self.lines.push(Line { number: self.count, kind, term });
        self.count += 1;
    }
}

impl Reader<'_> {
    /// The lines of a block inside the current one, whose last term `read` gives.
    pub fn block(&mut self, read: impl FnOnce(&mut Self) -> Term) -> Vec<Term> {
        self.block_at(self.routine.block.depth() + LEVELS_PER_BLOCK, read)
    }

    pub fn block_at(&mut self, depth: usize, read: impl FnOnce(&mut Self) -> Term) -> Vec<Term> {
        let outer = std::mem::replace(&mut self.routine.block, Block { depth, ..Block::default() });
        let last = read(self);
        let lines = self.take_lines(0, last);
        self.routine.block = outer;
        lines
    }

    /// Takes the lines from the number `first` on out of the block, and ends them with `last`.
    pub fn take_lines(&mut self, first: usize, mut last: Term) -> Vec<Term> {
        let lines = &mut self.routine.block.lines;
        let mut lines = lines.split_off(lines.partition_point(|line| line.number < first));
        if let Some(line) =
            lines.pop_if(|line| matches!(line.kind, LineKind::Effect) && last.phrase() == Some("()"))
        {
            last = line.term;
        }
        let finished = lines.into_iter().map(|Line { kind, term, .. }| match kind {
            LineKind::Movable(var) => binding(self.name(var).into(), None, term),
            LineKind::Large(var, ty) => binding(self.name(var).into(), ty, term),
            LineKind::Effect => term.and(";"),
            LineKind::Finished => term,
        });
        finished.chain([last]).collect()
    }

    /// Gives `var` the value of `term`.
    pub fn define(&mut self, var: Var, term: Term) {
        let Binding { name, slot } = &self.tables.variables[var];
        if slot.ty == Types::UNIT {
            self.routine.constants.insert(var, "()".into());
            return self.routine.block.push(term.and(";"));
        }
        let ty = (term.binds == Binds::Loosely).then(|| self.variable_type(var));
        if self.exits.uses(var) == 1 && MADE_UP_NAMES.contains(&name.as_str()) {
            self.bind_lazily(var);
            let is_small = ty.is_none() && term.phrase().is_some();
            self.routine
                .block
                .push_kind(if is_small { LineKind::Movable(var) } else { LineKind::Large(var, ty) }, term);
        } else {
            let pattern = self.pattern(var);
            self.destructure(pattern, ty, term);
        }
    }

    /// The same for a term of the variable's [`Self::stored_type`].
    pub fn define_stored(&mut self, var: Var, term: Term) {
        let ty = self.tables.slot(var).ty;
        if !self.tables.types.is_codata(ty) {
            return self.define(var, term);
        }
        let pattern = self.pattern(var);
        let pattern = self.stored(ty, pattern);
        let ty = (term.binds == Binds::Loosely).then(|| self.stored_type(ty));
        self.destructure(pattern, ty, term);
    }

    pub fn destructure(&mut self, pattern: Term, ty: Option<String>, term: Term) {
        self.routine.block.push(binding(pattern, ty, term));
    }

    pub fn operands(&mut self, vars: &[Var]) -> Vec<Term> {
        let mut terms: Vec<_> = vars.iter().rev().map(|&var| self.operand(var)).collect();
        terms.reverse();
        terms
    }

    pub fn operand(&mut self, var: Var) -> Term {
        let is_its_line = |line: &mut Line| matches!(line.kind, LineKind::Movable(bound) if bound == var);
        let moved = self.routine.block.lines.pop_if(is_its_line).map(|line| line.term);
        moved.or_else(|| self.routine.constants.get(&var).cloned()).unwrap_or_else(|| self.name(var).into())
    }

    /// The term of the stored type for `var`, where that is the whole value of a block.
    pub fn last_term(&mut self, var: Var) -> Term {
        let ty = self.tables.slot(var).ty;
        let is_its_line = |line: &mut Line| matches!(line.kind, LineKind::Large(bound, _) if bound == var);
        if !self.tables.types.is_codata(ty)
            && let Some(line) = self.routine.block.lines.pop_if(is_its_line)
        {
            return line.term;
        }
        let term = self.operand(var);
        self.stored(ty, term)
    }

    pub fn name(&mut self, var: Var) -> String {
        if self.tables.slot(var).side == Side::Consumer {
            self.routine.labels.insert(Local::Variable(var));
        }
        self.names.mention(Local::Variable(var), title(&self.tables.variables[var].name))
    }

    /// The name of a continuation or of a join point, as a label.
    pub fn label(&mut self, label: Local) -> String {
        match label {
            Local::Variable(var) => self.name(var),
            Local::Join(id) => {
                self.routine.labels.insert(label);
                self.names.mention(label, title(&self.tables.titles[id].name))
            }
        }
    }

    pub fn bind(&mut self, var: Var) -> String {
        self.names.bind(Local::Variable(var), title(&self.tables.variables[var].name))
    }

    /// Binds a variable whose binder is written only if it is mentioned.
    pub fn bind_lazily(&mut self, var: Var) {
        self.names.bind_as(Local::Variable(var), String::new());
    }

    pub fn pattern(&mut self, var: Var) -> Term {
        if self.exits.uses(var) == 0 { "_".into() } else { self.bind(var).into() }
    }

    pub fn patterns(&mut self, vars: &[Var]) -> Vec<Term> {
        vars.iter().map(|&var| self.pattern(var)).collect()
    }

    pub fn parameters(&mut self, vars: &[Var]) -> Vec<String> {
        vars.iter().map(|&var| format!("{}: {}", self.bind(var), self.variable_type(var))).collect()
    }
}

fn binding(pattern: Term, ty: Option<String>, term: Term) -> Term {
    let ty = ty.map(|ty| format!(": {ty}")).unwrap_or_default();
    Term::from(format!("let {pattern}{ty} = ")).and(term).and(";")
}

/// What to call something that CoreR calls `name`.
pub fn title(name: &str) -> &str {
    if name == Side::Consumer.letter() { "k" } else { name }
}
