//! Compiles a definition once for each way in which its callers lend it arguments.
//!
//! An argument that stays alive anyway is always better lent: it is shared, so the callee could neither
//! free nor reuse it. One that dies is given away, unless the plan says that lending it pays. A tail call
//! in a recursion lends only what outlives the caller, so it never needs a frame.

use super::{Lowering, Shared, Task, TaskKind, Value};
use crate::core_s::Callee;
use crate::ir::{DefId, Var};
use crate::machine::ir::RoutineId;
use crate::machine::plan::{Class, Input, Lent, walk};

/// How many variants a definition may have, beside the one that the plan prefers and the one that borrows nothing.
const MOST_VARIANTS: usize = 3;
/// And how many statements those may have together.
const MOST_COPIED: usize = 600;

impl Shared<'_> {
    pub(super) fn routine_of(&mut self, definition: DefId, lent: Lent) -> RoutineId {
        let variants = self.variants.entry(definition).or_default();
        if let Some(&(_, routine)) = variants.iter().find(|variant| variant.0 == lent) {
            return routine;
        }
        let title = &self.program.tables.titles[definition];
        let is_own = title.name.starts_with(&title.source);
        let routine = self.schedule(Task {
            name: if is_own { title.name.clone() } else { format!("{}.{}", title.source, title.name) },
            source: &title.source,
            parameters: self.parameters[&definition],
            body: self.bodies[&definition],
            class: Class::Definition(definition),
            lent,
            kind: TaskKind::Definition(definition),
        });
        self.variants.entry(definition).or_default().push((lent, routine));
        routine
    }

    /// `wanted`, or if there is no room for another variant, as much of it as one borrows already.
    fn nearest_variant(&mut self, definition: DefId, wanted: Lent) -> Lent {
        let preferred = self.plan.borrowing.preferred(Class::Definition(definition));
        let existing = || self.variants.get(&definition).into_iter().flatten().map(|variant| variant.0);
        if wanted == preferred || existing().any(|lent| lent == wanted) {
            return wanted;
        }
        let others = existing().filter(|&lent| lent != preferred && lent != Lent::default()).count();
        let statements = *self.sizes.entry(definition).or_insert_with(|| {
            let mut statements = 0;
            walk(self.bodies[&definition], &mut |_| statements += 1);
            statements
        });
        if others < MOST_VARIANTS && (others + 1) * statements <= MOST_COPIED {
            return wanted;
        }
        let fitting = existing().chain([preferred]).filter(|lent| lent.is_within(wanted));
        fitting.max_by_key(|lent| lent.count()).unwrap_or_default()
    }
}

impl Lowering<'_, '_> {
    /// Which inputs of `callee` a call from here lends.
    pub(super) fn choose_lent(&mut self, callee: Callee, arguments: &[Var], has_frame: bool) -> Lent {
        let class = Class::of(callee, self.shared.program);
        let preferred = self.shared.plan.borrowing.preferred(class);
        let Callee::Definition(definition) = callee else { return preferred };
        self.settle();
        let borrowing = &self.shared.plan.borrowing;
        let is_recursive = borrowing.is_recursive(self.class, class);
        let passed: Vec<_> = arguments.iter().filter_map(|&var| self.cell_of(var)).collect();
        let is_lent = |&index: &usize| {
            let input = Input::Parameter(class, index);
            let Some(cell) = self.cell_of(arguments[index]).filter(|&cell| self.cells.is_counted(cell))
            else {
                let is_static = matches!(self.value(arguments[index]), Value::Static(_));
                return (is_static && borrowing.read.contains(&input))
                    || if class == self.class { self.lent } else { preferred }.has(input);
            };
            let stays_alive =
                self.cells.outlives_routine(cell) || (has_frame && self.cells.outlives_call(cell, &passed));
            (stays_alive && borrowing.read.contains(&input))
                || (preferred.has(input) && (stays_alive || has_frame || !is_recursive))
                || (has_frame && is_recursive && borrowing.stored_elsewhere.contains(&input))
        };
        let wanted = (0..arguments.len().min(Lent::MOST_PARAMETERS)).filter(is_lent);
        let wanted = wanted.map(|index| Input::Parameter(class, index)).collect();
        let wanted = borrowing.kept_by_loops(definition, wanted);
        self.shared.nearest_variant(definition, wanted)
    }
}
