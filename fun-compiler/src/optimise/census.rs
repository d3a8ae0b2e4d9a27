//! Counts how variables and local definitions are used, and removes the steps that nothing uses.

use crate::core_r::{Definition, End, Statement, Step};
use crate::ir::{DefId, Literal, Primitive, Side, Tables, Var};
use crate::support::{IdSet, Map};

#[derive(Default)]
pub struct Census {
    variables: Map<Var, Uses>,
    definitions: Map<DefId, Uses>,
    /// The variables that are bound to a literal or a constructor.
    values: IdSet<Var>,
    nonzero: IdSet<Var>,
    /// The local definitions that call themselves.
    loops: IdSet<DefId>,
    regions: u32,
    /// Whether a step has been removed.
    pub has_removed: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    pub count: u32,
    /// How many of them invoke it, or for a local definition, come from inside its group.
    pub special: u32,
    /// Whether it is used in a routine other than the one that binds it.
    pub leaves_routine: bool,
    /// Whether it is used in another routine, or in a loop that it is bound outside of.
    pub leaves_region: bool,
    /// For a parameter, whether any step of its body uses it, and not only the end.
    pub is_used_by_steps: bool,
    /// The first 64 positions at which it is given a literal or a constructor, as bits.
    pub given_values: u64,
    /// Where it is used, while no use is elsewhere.
    region: Region,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Region {
    routine: u32,
    repeated: u32,
}

impl Uses {
    fn note(&mut self, region: Region) {
        if self.count > 0 {
            self.compare(region);
        }
        self.region = region;
        self.count += 1;
    }

    fn compare(&mut self, region: Region) {
        self.leaves_routine |= self.region.routine != region.routine;
        self.leaves_region |= self.region != region;
    }
}

impl Census {
    /// Adds code whose variables have not been counted yet. It counts as a routine of its own.
    pub fn add(&mut self, parameters: &[Var], body: &mut Statement, tables: &Tables) {
        self.find_loops(body, &mut IdSet::default());
        let region = self.new_routine();
        self.scope(parameters, body, region, tables);
    }

    pub fn of(&self, var: Var) -> Uses {
        self.variables.get(&var).copied().unwrap_or_default()
    }

    pub fn of_definition(&self, definition: DefId) -> Uses {
        self.definitions.get(&definition).copied().unwrap_or_default()
    }

    fn find_loops(&mut self, statement: &Statement, inside: &mut IdSet<DefId>) {
        for step in &statement.steps {
            let leader = if let Step::Local(group) = step { Some(group[0].id) } else { None };
            inside.extend(leader);
            step.scopes().for_each(|(_, body)| self.find_loops(body, inside));
            if let Some(leader) = leader {
                inside.remove(leader);
            }
        }
        match statement.end {
            End::Call { definition, .. } if inside.contains(definition) => self.loops.extend([definition]),
            ref end => end.scopes().for_each(|(_, body)| self.find_loops(body, inside)),
        }
    }

    fn scope(&mut self, parameters: &[Var], body: &mut Statement, region: Region, tables: &Tables) {
        for step in &body.steps {
            if let Step::Literal { var, .. } | Step::Let { var, .. } = step {
                self.values.insert(*var);
            }
            if let Step::Literal { var, literal: Literal::Int(value) } = step
                && *value != 0
            {
                self.nonzero.insert(*var);
            }
        }
        self.end(&mut body.end, region, tables);
        let (before, by_end) =
            (body.steps.len(), Vec::from_iter(parameters.iter().map(|&var| self.of(var).count)));
        body.steps.reverse();
        body.steps.retain_mut(|step| self.step(step, region, tables));
        body.steps.reverse();
        self.has_removed |= body.steps.len() < before;
        for (&parameter, by_end) in parameters.iter().zip(by_end) {
            self.bind(parameter, region);
            self.variables.entry(parameter).and_modify(|uses| uses.is_used_by_steps = uses.count > by_end);
        }
    }

    fn end(&mut self, end: &mut End, region: Region, tables: &Tables) {
        end.uses().for_each(|var| self.variables.entry(var).or_default().note(region));
        let given = |arguments: &[Var]| {
            (0..64)
                .zip(arguments)
                .fold(0, |bits, (bit, &var)| bits | u64::from(self.values.contains(var)) << bit)
        };
        match end {
            End::Invoke { var, arguments, .. } => {
                let uses = self.variables.entry(*var).or_default();
                uses.special += 1;
                uses.given_values |= given(arguments);
            }
            End::Call { definition, arguments } => {
                let uses = self.definitions.entry(*definition).or_default();
                uses.note(region);
                uses.given_values |= given(arguments);
            }
            End::If { .. } | End::Switch { .. } | End::Stop { .. } => {}
        }
        end.scopes_mut().for_each(|(parameters, body)| self.scope(parameters, body, region, tables));
    }

    /// Returns whether the step stays.
    fn step(&mut self, step: &mut Step, region: Region, tables: &Tables) -> bool {
        if let Step::Local(group) = step {
            return self.group(group, region, tables);
        }
        let Some(var) = step.var().filter(|&var| self.of(var).count > 0 || self.has_effect(step)) else {
            return false;
        };
        self.bind(var, region);
        step.uses().iter().for_each(|&var| self.variables.entry(var).or_default().note(region));
        for (parameters, body) in step.scopes_mut() {
            let is_object = tables.slot(var).side == Side::Producer;
            let region = if is_object { self.new_routine() } else { region };
            self.scope(parameters, body, region, tables);
        }
        true
    }

    fn group(&mut self, group: &mut [Definition], region: Region, tables: &Tables) -> bool {
        let outside: Vec<u32> = group.iter().map(|local| self.of_definition(local.id).count).collect();
        if outside.iter().all(|&count| count == 0) {
            return false;
        }
        let may_repeat = group.len() > 1 || self.loops.contains(group[0].id);
        for local in group.iter_mut() {
            let inner = match (local.returns, may_repeat) {
                (true, _) => self.new_routine(),
                (false, true) => Region { repeated: self.new_routine().repeated, ..region },
                (false, false) => region,
            };
            self.scope(&local.parameters, &mut local.body, inner, tables);
        }
        for (local, outside) in group.iter().zip(outside) {
            let uses = self.definitions.entry(local.id).or_default();
            uses.special = uses.count - outside;
        }
        true
    }

    fn bind(&mut self, var: Var, region: Region) {
        if let Some(uses) = self.variables.get_mut(&var) {
            uses.compare(region);
        }
    }

    fn new_routine(&mut self) -> Region {
        self.regions += 1;
        Region { routine: self.regions, repeated: self.regions }
    }

    /// Running out of memory is no effect.
    fn has_effect(&self, step: &Step) -> bool {
        match step {
            Step::Primitive { primitive: Primitive::Divide | Primitive::Remainder, arguments, .. } => {
                !self.nonzero.contains(arguments[1])
            }
            Step::Primitive { primitive, .. } => primitive.has_effect(),
            Step::Literal { .. } | Step::Let { .. } | Step::New { .. } | Step::Local(_) => false,
        }
    }
}
