//! Contification: definitions that always return to one continuation become join points beside it, so
//! that a machine of mutually recursive states is one loop.
//!
//! Assumes that no local definition returns. A join point takes no label, so each other label that such
//! definitions are given must always be the same one too. This is appendix B of *Sequent Calculus as a Compiler
//! Intermediate Language*.
//!
//! ```text
//! def f(n, α) := even(n, α)    def even(n, β) := … odd(n - 1, β)    def odd(n, γ) := … even(n - 1, γ)
//! def f(n, α) := join even(n) := … odd(n - 1), odd(n) := … even(n - 1) in even(n)
//! ```

use super::copy::size;
use super::program::{callees, positions};
use crate::core_r::{Definition, End, Program, Statement, Step};
use crate::ir::{DefId, Side, Tables, Var};
use crate::support::{Graph, Map, Set, strongly_connected_components};

/// How much code one continuation takes in. A frame has room for all the code of its routine.
const MOST_MOVED: usize = 600;
/// How deep recursive groups inside recursive groups are looked for.
const MOST_NESTING: usize = 3;

pub fn contify(program: &mut Program) {
    let mut flow = Flow::of(program);
    let all = (0..program.definitions.len()).filter(|&index| flow.can_move[index]);
    flow.find_continuations(&all.collect::<Vec<_>>(), MOST_NESTING);
    let mut by_continuation: Map<Var, Vec<usize>> = Map::default();
    for (index, definition) in program.definitions.iter().enumerate() {
        let continuation = definition.parameters.last().and_then(|result| flow.always.get(result));
        continuation.into_iter().for_each(|&var| by_continuation.entry(var).or_default().push(index));
    }
    let mut families: Vec<Family> =
        by_continuation.into_values().filter_map(|members| flow.family(members, program)).collect();

    // Callees first, so that a family has taken in its own before it moves.
    let callees = callees(program);
    let order: Map<usize, usize> =
        strongly_connected_components(&callees).concat().into_iter().zip(0..).collect();
    families.sort_by_key(|family| (order[&family.host], family.members[0]));
    let mut definitions: Vec<Option<Definition>> = program.definitions.drain(..).map(Some).collect();
    for families in families.chunk_by(|first, second| first.host == second.host) {
        let Some(mut host) = definitions[families[0].host].take() else { continue };
        let mut mover = Mover::default();
        families.iter().for_each(|family| mover.take(family, &mut definitions, &callees));
        mover.scope(&host.parameters, &mut host.body);
        mover.drop_labels(&mut host.body, &program.tables);
        definitions[families[0].host] = Some(host);
    }
    program.definitions = definitions.into_iter().flatten().collect();
}

/// Definitions, by position, that return to one continuation of `host`.
struct Family {
    host: usize,
    members: Vec<usize>,
    /// The variable of the host that each of their labels stands for.
    labels: Map<Var, Var>,
}

#[derive(Default)]
struct Flow {
    /// For each definition: its callers, each with the arguments.
    calls: Vec<Vec<(usize, Vec<Var>)>>,
    results: Vec<Option<Var>>,
    can_move: Vec<bool>,
    /// The return continuations that always stand for one other.
    always: Map<Var, Var>,
}

impl Flow {
    fn of(program: &Program) -> Self {
        let (definitions, positions) = (&program.definitions, positions(program));
        let mut flow = Self {
            calls: vec![Vec::new(); definitions.len()],
            results: definitions.iter().map(|item| item.parameters.last().copied()).collect(),
            can_move: definitions.iter().map(|item| item.returns).collect(),
            ..Self::default()
        };
        for (caller, definition) in definitions.iter().enumerate() {
            flow.find_calls(&definition.body, Some(caller), &positions, &program.tables);
        }
        flow
    }

    /// Inside an object there is no `caller`: a jump cannot leave its routine.
    fn find_calls(
        &mut self,
        statement: &Statement,
        caller: Option<usize>,
        positions: &Map<DefId, usize>,
        tables: &Tables,
    ) {
        for step in &statement.steps {
            let caller = caller.filter(|_| step.var().is_none_or(|var| is_label(var, tables)));
            step.scopes().for_each(|(_, body)| self.find_calls(body, caller, positions, tables));
        }
        if let End::Call { definition, arguments } = &statement.end
            && let Some(&callee) = positions.get(definition)
        {
            self.calls[callee].extend(caller.map(|caller| (caller, arguments.clone())));
            self.can_move[callee] &= caller.is_some();
        }
        statement.end.scopes().for_each(|(_, body)| self.find_calls(body, caller, positions, tables));
    }

    /// A cycle of tail calls that is entered with one continuation has no other. If it is entered with
    /// several, the same may hold of the definitions in it that are not its entrances.
    fn find_continuations(&mut self, definitions: &[usize], nesting: usize) {
        let numbers: Map<Option<Var>, usize> =
            definitions.iter().map(|&index| self.results[index]).zip(0..).collect();
        let given = |flow: &Self, number: usize| -> Vec<Option<Var>> {
            flow.calls[definitions[number]].iter().map(|(_, arguments)| arguments.last().copied()).collect()
        };
        let tail_callers = (0..definitions.len())
            .map(|number| given(self, number).iter().filter_map(|var| numbers.get(var).copied()).collect());
        for cycle in strongly_connected_components(&tail_callers.collect::<Vec<_>>()) {
            let is_inside = |var: &Option<Var>| {
                numbers.get(var).is_some_and(|number| cycle.binary_search(number).is_ok())
            };
            let entering = cycle.iter().flat_map(|&number| given(self, number)).filter(|var| !is_inside(var));
            let entering: Set<Var> =
                entering.flatten().map(|var| *self.always.get(&var).unwrap_or(&var)).collect();
            if let [&only] = entering.iter().collect::<Vec<_>>()[..] {
                let results = cycle.iter().filter_map(|&number| self.results[definitions[number]]);
                self.always.extend(results.map(|result| (result, only)));
            } else if nesting > 0 && !entering.is_empty() {
                let inner = cycle.iter().filter(|&&number| given(self, number).iter().all(is_inside));
                self.find_continuations(
                    &inner.map(|&number| definitions[number]).collect::<Vec<_>>(),
                    nesting - 1,
                );
            }
        }
    }

    /// `None` if one of their labels can be several. `members` is in increasing order.
    fn family(&self, members: Vec<usize>, program: &Program) -> Option<Family> {
        let (mut host, mut passed, mut given) = (None, Graph::default(), Set::default());
        for &member in &members {
            for (caller, arguments) in &self.calls[member] {
                let pairs = arguments.iter().zip(&program.definitions[member].parameters);
                let is_member = members.binary_search(caller).is_ok();
                if !is_member && *host.get_or_insert(*caller) != *caller {
                    return None;
                }
                for (&argument, &parameter) in pairs.filter(|(var, _)| is_label(**var, &program.tables)) {
                    passed.edge(argument, parameter);
                    if !is_member {
                        given.insert(argument);
                    } else if !program.definitions[*caller].parameters.contains(&argument) {
                        return None;
                    }
                }
            }
        }
        // The family is to stand where all these are in scope, and every call must lie inside that.
        let host = host?;
        let mut from_host =
            members.iter().flat_map(|&member| &self.calls[member]).filter(|call| call.0 == host);
        let own = &program.definitions[host].parameters;
        from_host
            .all(|call| given.iter().all(|label| own.contains(label) || call.1.contains(label)))
            .then_some(())?;
        let mut labels = Map::default();
        for label in given {
            passed.seeds.push(label);
            for parameter in passed.reach() {
                labels.insert(parameter, label).is_none().then_some(())?;
            }
        }
        Some(Family { host, members, labels })
    }
}

/// Moves families into one host.
#[derive(Default)]
struct Mover {
    /// For each family: how many of its labels are yet to be bound, and its groups of join points.
    waiting: Vec<(usize, Vec<Step>)>,
    waiting_for: Map<Var, Vec<usize>>,
    moved: Set<DefId>,
}

impl Mover {
    fn take(&mut self, family: &Family, definitions: &mut [Option<Definition>], callees: &[Vec<usize>]) {
        let Family { members, labels, .. } = family;
        let sizes = members.iter().map(|&member| Some(size(&definitions[member].as_ref()?.body, MOST_MOVED)));
        if sizes.sum::<Option<usize>>().is_none_or(|size| size > MOST_MOVED) {
            return;
        }
        let among_members = |&member: &usize| {
            callees[member].iter().filter_map(|callee| members.binary_search(callee).ok()).collect()
        };
        let mut groups = Vec::new();
        for group in strongly_connected_components(&members.iter().map(among_members).collect::<Vec<_>>()) {
            let mut joins: Vec<_> =
                group.iter().filter_map(|&number| definitions[members[number]].take()).collect();
            for join in &mut joins {
                join.returns = false;
                join.parameters.retain(|parameter| !labels.contains_key(parameter));
                join.body.walk_up(&mut |statement| {
                    let uses =
                        statement.steps.iter_mut().flat_map(Step::uses_mut).chain(statement.end.uses_mut());
                    uses.for_each(|var| *var = *labels.get(var).unwrap_or(var));
                });
                self.moved.insert(join.id);
            }
            groups.push(Step::Local(joins));
        }
        let needed: Set<Var> = labels.values().copied().collect();
        needed.iter().for_each(|&label| self.waiting_for.entry(label).or_default().push(self.waiting.len()));
        self.waiting.push((needed.len(), groups));
    }

    /// Puts each family right after the binding of its last label. They are all in scope at its calls.
    fn scope(&mut self, parameters: &[Var], body: &mut Statement) {
        let mut steps = Vec::new();
        parameters.iter().for_each(|&parameter| self.bind(parameter, &mut steps));
        for mut step in std::mem::take(&mut body.steps) {
            step.scopes_mut().for_each(|(parameters, body)| self.scope(parameters, body));
            let var = step.var();
            steps.push(step);
            var.into_iter().for_each(|var| self.bind(var, &mut steps));
        }
        body.steps = steps;
        body.end.scopes_mut().for_each(|(parameters, body)| self.scope(parameters, body));
    }

    fn bind(&mut self, var: Var, steps: &mut Vec<Step>) {
        for family in self.waiting_for.remove(&var).unwrap_or_default() {
            let (unbound, groups) = &mut self.waiting[family];
            *unbound -= 1;
            if *unbound == 0 {
                steps.append(groups);
            }
        }
    }

    fn drop_labels(&self, body: &mut Statement, tables: &Tables) {
        body.walk_up(&mut |statement| match &mut statement.end {
            End::Call { definition, arguments } if self.moved.contains(definition) => {
                arguments.retain(|&var| !is_label(var, tables));
            }
            _ => {}
        });
    }
}

fn is_label(var: Var, tables: &Tables) -> bool {
    tables.slot(var).side == Side::Consumer
}
