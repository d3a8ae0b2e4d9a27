//! Gives each set of objects that flow together the cheapest form, by making it data: a constructor for
//! each `new`, and a definition for each destructor. Layout does the rest. One `new` is only its
//! environment; one that captures nothing is only a tag; and an observation is a direct call, which
//! the other passes see through. Only objects that Rust can see stay closures.
//!
//! Assumes that no local definition returns, and that no object jumps to a join point outside it. The tagging
//! is that of §3.6 of *Strongly Typed Flow-Directed Representation Transformations*.
//!
//! ```text
//! ⟨cocase { apply(x, α) ⇒ add(x, k; α) } | μ̃f.⟨f | apply(1, β)⟩⟩
//! ⟨New0(k) | μ̃f.apply(f, 1, β)⟩    def apply(f, x, α) := ⟨f | case { New0(k) ⇒ add(x, k; α) }⟩
//! ```

use super::copy::copy;
use super::flow::split_types;
use crate::core_r::{Clause, Definition, End, FreeTable, Program, Statement, Step};
use crate::ir::{DefId, Polarity, Slot, Symbol, Tables, Title, TypeId, Var};
use crate::support::Map;

/// A header has room for no more tags.
const MOST_CONSTRUCTORS: usize = 1 << 16;

pub fn defunctionalise(program: &mut Program) {
    if !program.tables.types.all().ids().any(|ty| program.tables.types.is_codata(ty)) {
        return;
    }
    let types = split_types(program);
    let (mut constants, mut news) = (Map::default(), 0);
    for definition in &program.definitions {
        definition.body.walk(&mut |statement| {
            for step in &statement.steps {
                news += usize::from(matches!(step, Step::New { .. }));
                if matches!(step, Step::Literal { .. } | Step::Let { .. }) && step.uses().is_empty() {
                    constants.extend(step.var().map(|var| (var, step.clone())));
                }
            }
        });
    }
    if types.is_empty() || news > MOST_CONSTRUCTORS {
        return;
    }
    let free = FreeTable::of(program);
    let sets = types.iter().map(|&ty| {
        (ty, Set { destructors: program.tables.types.signature(ty).symbols.clone(), ..Set::default() })
    });
    let mut pass =
        Pass { sets: sets.collect(), tables: &mut program.tables, free, constants, clauses: Vec::new() };
    for definition in &mut program.definitions {
        let source = pass.tables.titles[definition.id].source.clone();
        definition.body.walk_up(&mut |statement| pass.statement(statement, &source));
    }
    for ty in types {
        pass.finish(ty);
    }
    program.definitions.append(&mut pass.clauses);
}

#[derive(Default)]
struct Set {
    destructors: Vec<Symbol>,
    /// The definition for each destructor that is used.
    dispatchers: Map<usize, DefId>,
    /// For each `new`: its fields, and the definition for each of its clauses.
    constructors: Vec<(Vec<Slot>, Vec<DefId>)>,
}

struct Pass<'a> {
    tables: &'a mut Tables,
    free: FreeTable,
    /// These are made again inside a clause, and not stored.
    constants: Map<Var, Step>,
    sets: Map<TypeId, Set>,
    clauses: Vec<Definition>,
}

impl Pass<'_> {
    fn statement(&mut self, statement: &mut Statement, source: &str) {
        for step in &mut statement.steps {
            if let Step::New { var, clauses } = step
                && self.sets.contains_key(&self.tables.slot(*var).ty)
            {
                *step = self.constructor(*var, std::mem::take(clauses), source);
            }
        }
        if let End::Invoke { var, symbol, arguments } = &statement.end
            && let Some(set) = self.sets.get_mut(&self.tables.slot(*var).ty)
        {
            let title = || Title { name: set.destructors[*symbol].name.clone(), source: source.to_owned() };
            let definition =
                *set.dispatchers.entry(*symbol).or_insert_with(|| self.tables.titles.push(title()));
            statement.end = End::Call { definition, arguments: [&[*var], &arguments[..]].concat() };
        }
    }

    fn constructor(&mut self, var: Var, clauses: Vec<Clause>, source: &str) -> Step {
        let (constants, fields): (Vec<Var>, Vec<Var>) =
            self.free.closures[&var].variables.iter().partition(|var| self.constants.contains_key(var));
        let set = self.sets.get_mut(&self.tables.slot(var).ty).expect("defunctionalise: the type has a set");
        let definitions = clauses.into_iter().map(|Clause { symbol, parameters, mut body }| {
            body.steps.splice(0..0, constants.iter().map(|var| self.constants[var].clone()));
            let (parameters, body) = copy(&[&fields[..], &parameters].concat(), &body, self.tables);
            let id = self.tables.titles.push(Title {
                name: format!("{source}.{}", set.destructors[symbol].name),
                source: source.to_owned(),
            });
            self.clauses.push(Definition { id, parameters, returns: true, body });
            id
        });
        let definitions = definitions.collect();
        set.constructors.push((fields.iter().map(|&field| self.tables.slot(field)).collect(), definitions));
        Step::Let { var, symbol: set.constructors.len() - 1, arguments: fields }
    }

    fn finish(&mut self, ty: TypeId) {
        let Set { destructors, dispatchers, constructors } = self.sets.remove(&ty).unwrap_or_default();
        let signature = self.tables.types.signature_mut(ty);
        signature.polarity = Polarity::Data;
        let symbols = constructors
            .iter()
            .enumerate()
            .map(|(index, (fields, _))| Symbol { name: format!("New{index}"), parameters: fields.clone() });
        signature.symbols = symbols.collect();
        for (destructor, Symbol { parameters: slots, .. }) in destructors.into_iter().enumerate() {
            let Some(&id) = dispatchers.get(&destructor) else { continue };
            let var = self.tables.fresh("object", Slot::producer(ty));
            let parameters: Vec<Var> =
                slots.into_iter().map(|slot| self.tables.fresh(slot.side.letter(), slot)).collect();
            let clauses = constructors.iter().enumerate().map(|(symbol, (_, definitions))| {
                let fields = self.tables.fresh_parameters(ty, symbol);
                let body = End::Call {
                    definition: definitions[destructor],
                    arguments: [&fields[..], &parameters].concat(),
                }
                .into();
                Clause { symbol, parameters: fields, body }
            });
            let body = End::Switch { var, clauses: clauses.collect(), default: None }.into();
            self.clauses.push(Definition {
                id,
                parameters: [&[var], &parameters[..]].concat(),
                returns: true,
                body,
            });
        }
    }
}
