//! What is done with each variable of a program, for the passes that change how data travels.

use crate::core_r::{End, Program, Step};
use crate::ir::Var;
use crate::support::IdVec;

pub struct Usage(IdVec<Var, Uses>);

#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub count: u32,
    /// How many of them are by a `switch`, and how many as a field.
    pub matches: u32,
    pub stores: u32,
    /// If a `let` binds it, the number of its fields.
    pub fields_built: Option<usize>,
}

impl Usage {
    pub fn of(program: &Program) -> Self {
        let mut uses: IdVec<Var, Uses> = program.tables.variables.ids().map(|_| Uses::default()).collect();
        for definition in &program.definitions {
            definition.body.walk(&mut |statement| {
                for step in &statement.steps {
                    step.uses().iter().for_each(|&var| uses[var].count += 1);
                    if let Step::Let { var, arguments, .. } = step {
                        uses[*var].fields_built = Some(arguments.len());
                        arguments.iter().for_each(|&field| uses[field].stores += 1);
                    }
                }
                statement.end.uses().for_each(|var| uses[var].count += 1);
                if let End::Switch { var, .. } = statement.end {
                    uses[var].matches += 1;
                }
            });
        }
        Self(uses)
    }

    pub fn of_variable(&self, var: Var) -> Uses {
        self.0[var]
    }
}
