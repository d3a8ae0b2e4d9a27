//! Moves the making of a cell that holds a label into the call that it is made for.
//!
//! A label on the stack is an exit of one call, so only the callee and what that calls can name it. After
//! this pass those are the routines that store it. A cell for several calls is made again for each.
//!
//! Assumes the places that [`super::exits`] foresees if every such cell is moved; it must run again afterwards.
//!
//! ```text
//! new κ { … }; let f = Closure(κ); each(xs, f, α)
//! new κ { … }; each′(κ, xs, α)    def each′(κ′, xs′, α′) := let f = Closure(κ′); each(xs′, f, α′)
//! ```

use super::free::FreeTable;
use super::{Definition, End, Program, Statement, Step};
use crate::core_s::{Place, Places};
use crate::ir::{DefId, Side, Tables, Var};
use crate::support::{IdSet, Map};

/// A call makes no more cells than this again.
const MOST_CELLS: usize = 32;

/// `places` says where the labels would be if every such cell could be moved.
pub fn move_cells_into_calls(program: &mut Program, free: &FreeTable, places: &Places) {
    let mut added = Vec::new();
    for definition in &mut program.definitions {
        let mut mover = Mover {
            tables: &mut program.tables,
            free,
            places,
            current: definition.id,
            labels: IdSet::default(),
            cells: Map::default(),
            used: IdSet::default(),
            added: &mut added,
        };
        mover.statement(&mut definition.body);
    }
    program.definitions.append(&mut added);
}

struct Mover<'a> {
    tables: &'a mut Tables,
    free: &'a FreeTable,
    places: &'a Places,
    current: DefId,
    /// The labels that this definition makes, and that can be on the stack.
    labels: IdSet<Var>,
    /// The symbol and the fields of each cell that holds one of them, or holds such a cell.
    cells: Map<Var, (usize, Vec<Var>)>,
    used: IdSet<Var>,
    added: &'a mut Vec<Definition>,
}

/// The parts of the definition that makes the cells, with the variable that stands for each of the caller's.
#[derive(Default)]
struct Wrapper {
    renamed: Map<Var, Var>,
    arguments: Vec<Var>,
    steps: Vec<Step>,
    cells: usize,
}

impl Mover<'_> {
    fn statement(&mut self, statement: &mut Statement) {
        for step in &mut statement.steps {
            match step {
                Step::New { var, .. } if self.places.variables[*var] == Place::Stack => {
                    _ = self.labels.insert(*var)
                }
                Step::Let { var, symbol, arguments }
                    if arguments
                        .iter()
                        .any(|var| self.labels.contains(*var) || self.cells.contains_key(var)) =>
                {
                    self.cells.insert(*var, (*symbol, arguments.clone()));
                }
                _ => {}
            }
            step.scopes_mut().for_each(|(_, body)| self.statement(body));
        }
        let is_call = match &statement.end {
            End::Call { definition, .. } => !self.free.leaders.contains_key(definition),
            End::Invoke { var, .. } => self.tables.slot(*var).side == Side::Producer,
            End::If { .. } | End::Switch { .. } | End::Stop { .. } => false,
        };
        if is_call && statement.end.uses().any(|var| self.cells.contains_key(&var)) {
            self.wrap(&mut statement.end);
        }
        self.used.extend(statement.end.uses());
        statement.end.scopes_mut().for_each(|(_, body)| self.statement(body));

        statement.steps.reverse();
        statement.steps.retain(|step| {
            let stays =
                step.var().is_none_or(|var| !self.cells.contains_key(&var) || self.used.contains(var));
            self.used.extend(step.uses().iter().copied().filter(|_| stays));
            stays
        });
        statement.steps.reverse();
    }

    /// A callee that is given such a cell is of tier 2, so the last argument is its return continuation.
    fn wrap(&mut self, call: &mut End) {
        let (mut wrapper, mut end) = (Wrapper::default(), call.clone());
        let mut uses: Vec<&mut Var> = end.uses_mut().collect();
        let Some(result) = uses.pop() else { return };
        let outer_result = std::mem::replace(result, self.tables.fresh_like(*result));
        let result = *result;
        uses.into_iter().for_each(|var| *var = self.rename(*var, &mut wrapper));
        let Wrapper { renamed, mut arguments, steps, cells } = wrapper;
        if cells > MOST_CELLS {
            return;
        }
        let parameters = arguments.iter().map(|var| renamed[var]).chain([result]).collect();
        let id = self.tables.titles.push(self.tables.titles[self.current].clone());
        self.added.push(Definition { id, parameters, returns: true, body: Statement { steps, end } });
        arguments.push(outer_result);
        *call = End::Call { definition: id, arguments };
    }

    fn rename(&mut self, var: Var, wrapper: &mut Wrapper) -> Var {
        if let Some(&renamed) = wrapper.renamed.get(&var) {
            return renamed;
        }
        let renamed = self.tables.fresh_like(var);
        match self.cells.get(&var).filter(|_| wrapper.cells <= MOST_CELLS).cloned() {
            Some((symbol, fields)) => {
                wrapper.cells += 1;
                let arguments = fields.into_iter().map(|field| self.rename(field, wrapper)).collect();
                wrapper.steps.push(Step::Let { var: renamed, symbol, arguments });
            }
            None => wrapper.arguments.push(var),
        }
        wrapper.renamed.insert(var, renamed);
        renamed
    }
}
