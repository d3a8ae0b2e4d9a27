//! Keeps the text within the limit on nesting, which inlining and the naming of arguments could take it past.
//!
//! ```text
//! def f(n) { …; def j(x) { … } let a = g(n); j(a) }
//! def f(n) { …; def j(x) { … } continued(n, j) }    def continued(n, j) { let a = g(n); j(a) }
//! ```

use super::Reader;
use super::names::Local;
use super::statements::Rest;
use super::text::{Term, commas};
use fun_compiler::support::Set;

/// What is nested deeper goes into a definition of its own. This is well within the compiler's limit.
pub const DEEPEST_NESTING: usize = 10_000;

impl<'a> Reader<'a> {
    /// Makes a top-level definition of `rest`, and calls it. It takes the local definitions that it calls as values.
    pub fn outline(&mut self, rest: Rest<'a>) -> Term {
        let (name, current) = (self.names.top_level("continued"), self.current());
        let (bound, mentioned, position) = (self.names.bound(), self.names.mentions.len(), self.output.len());
        let body = self.block_at(0, |this| this.labelled(current, |this| this.rest(rest)));
        let mut seen = Set::from_iter([current]);
        let mut free = self.names.mentions.split_off(mentioned);
        free.retain(|&local| self.names.position(local) < bound && seen.insert(local));

        let (result, mut parameters, mut arguments) = (self.result_type(current), Vec::new(), Vec::new());
        for local in free {
            let ty = match local {
                Local::Variable(var) if self.routine.defined.contains(&var) => {
                    format!("fn({}) -> {result}", self.result_type(Local::Variable(var)))
                }
                Local::Variable(var) => self.variable_type(var),
                Local::Join(id) => {
                    let join = self.routine.joins[&id];
                    let types: Vec<_> = join.parameters.iter().map(|&var| self.variable_type(var)).collect();
                    format!("fn({}) -> {result}", commas(&types))
                }
            };
            let argument = self.names.mention(local, "");
            parameters.push(format!("{argument}: {ty}"));
            arguments.push(argument);
        }
        for state in self.own_call_state() {
            parameters.push(state.parameter());
            arguments.push(state.name);
        }
        self.output
            .insert(position, Term::braced(format!("def {name}({}): {result} ", commas(&parameters)), body));
        Term::call(name, &arguments)
    }
}
