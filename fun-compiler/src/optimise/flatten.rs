//! Stores the fields of a small *record*, a type with one constructor, in the cell that would point to it.
//! So a list of pairs has one cell for each element.
//!
//! A record is built again where its cell is matched, and the passes that follow cancel most of that. It is taken
//! apart where it is bound, not where it is stored, so that no match comes between a call and the cell for its
//! result. Guarantees that no type changes which Rust can reach.
//!
//! ```text
//! def f(p, xs) := ⟨xs | case { Cons(q, rest) ⇒ … Cons(p, rest) … }⟩
//! def f(p, xs) := ⟨p | case { Pair(a, b) ⇒ ⟨xs | case { Cons(c, d, rest) ⇒ ⟨Pair(c, d) | μ̃q.… Cons(a, b, rest) …⟩ }⟩ }⟩
//! ```

use super::flow::positions;
use crate::core_r::{Clause, End, Program, Statement, Step};
use crate::ir::{Polarity, Side, Slot, Symbol, Tables, TypeId, Types, Var};
use crate::support::{Graph, Id, Map, Set, strongly_connected_components};

/// Of a record, and of a cell with its records inside.
const MOST_FIELDS: usize = 3;
const MOST_TOGETHER: usize = 8;

/// By type and symbol, the positions of the records to flatten, from the last to the first.
type Chosen = Map<(TypeId, usize), Vec<usize>>;

pub fn flatten(program: &mut Program) {
    let chosen = choose(program);
    if chosen.is_empty() {
        return;
    }
    let pass = Pass::of(program, chosen);
    let tables = &mut program.tables;
    for definition in &mut program.definitions {
        definition.body.walk_up(&mut |statement| pass.statement(statement, tables));
        pass.open(&definition.parameters, &mut definition.body);
    }
    for (&(ty, symbol), positions) in &pass.chosen {
        for &index in positions {
            let record = tables.types.signature(ty).symbols[symbol].parameters[index].ty;
            let fields = tables.types.signature(record).symbols[0].parameters.clone();
            tables.types.signature_mut(ty).symbols[symbol].parameters.splice(index..=index, fields);
        }
    }
}

fn choose(program: &Program) -> Chosen {
    let (types, (seen, consumed)) = (&program.tables.types, fixed_types(program));
    let mut records = small_records(types);
    records.retain(|ty, _| !seen.contains(ty));
    // Those would be built again and again, to go into a `Ref` or an array.
    types.all().ids().filter_map(|ty| types.content(ty)).for_each(|content| _ = records.remove(&content.ty));
    // A record that may change itself stays whole.
    let holds_record = |ty: &TypeId| parts(types, *ty).any(|part| records.contains_key(&part.ty));
    let changing: Set<TypeId> = records.keys().copied().filter(holds_record).collect();
    records.retain(|ty, _| !changing.contains(ty));

    let mut chosen = Chosen::default();
    for ty in types.all().ids().filter(|ty| !seen.contains(ty) && !consumed.contains(ty)) {
        for (symbol, Symbol { parameters, .. }) in constructors(types, ty).iter().enumerate() {
            let mut size = parameters.len();
            for (index, slot) in parameters.iter().enumerate().rev() {
                if let Some(&fields) = records.get(&slot.ty).filter(|_| slot.side == Side::Producer)
                    && size + fields - 1 <= MOST_TOGETHER
                {
                    size += fields - 1;
                    chosen.entry((ty, symbol)).or_default().push(index);
                }
            }
        }
    }
    chosen
}

/// The types that Rust can reach, and those that a continuation takes apart.
fn fixed_types(program: &Program) -> (Set<TypeId>, Set<TypeId>) {
    let (tables, mut seen, mut consumed) = (&program.tables, Graph::default(), Set::default());
    let ty = |var: &Var| tables.slot(*var).ty;
    let entries: Set<_> = program.entries.iter().map(|entry| entry.definition).collect();
    seen.seeds.extend(program.entries.iter().flat_map(|entry| &entry.results));
    for definition in &program.definitions {
        seen.seeds.extend(definition.parameters.iter().filter(|_| entries.contains(&definition.id)).map(ty));
        definition.body.walk(&mut |statement| {
            for step in &statement.steps {
                match step {
                    Step::Primitive { var, primitive, arguments, .. } if primitive.calls_back() => {
                        seen.seeds.extend(arguments.iter().chain([var]).map(ty))
                    }
                    Step::New { var, .. } => _ = consumed.insert(ty(var)),
                    _ => {}
                }
            }
            if let End::Invoke { var, .. } = &statement.end {
                consumed.insert(ty(var));
            }
        });
    }
    for whole in tables.types.all().ids() {
        parts(&tables.types, whole).for_each(|part| seen.edge(whole, part.ty));
    }
    (seen.reach(), consumed)
}

/// Each with the number of its fields. A recursive one is left out: the recursion that builds it could
/// no longer put its result in a cell, and so be a loop.
fn small_records(types: &Types) -> Map<TypeId, usize> {
    let contents: Vec<Vec<usize>> =
        types.all().ids().map(|ty| parts(types, ty).map(|part| part.ty.index()).collect()).collect();
    let alone = strongly_connected_components(&contents).into_iter().filter(|cycle| cycle.len() == 1);
    let record = |ty: TypeId| {
        let [Symbol { parameters, .. }] = constructors(types, ty) else { return None };
        let is_plain = parameters.iter().all(|slot| slot.side == Side::Producer && slot.ty != ty);
        (is_plain && (2..=MOST_FIELDS).contains(&parameters.len())).then_some((ty, parameters.len()))
    };
    alone.filter_map(|cycle| record(TypeId::from_index(cycle[0]))).collect()
}

fn constructors(types: &Types, ty: TypeId) -> &[Symbol] {
    if types.polarity(ty) == Some(Polarity::Data) { &types.signature(ty).symbols } else { &[] }
}

fn parts(types: &Types, ty: TypeId) -> impl Iterator<Item = Slot> {
    positions(types, ty).into_iter().map(|(_, slot)| slot)
}

struct Pass {
    chosen: Chosen,
    /// Of each record that goes into a cell or comes out of one.
    fields: Map<Var, Vec<Var>>,
    /// The parameters among those whose fields only a match gives.
    opened: Set<Var>,
}

impl Pass {
    fn of(program: &mut Program, chosen: Chosen) -> Self {
        let (mut built, mut stored, mut matched) = (Map::default(), Vec::new(), Set::default());
        let tables = &mut program.tables;
        let records = |var: Var, symbol: usize, all: &[Var]| -> Vec<Var> {
            let positions = chosen.get(&(tables.slot(var).ty, symbol));
            positions.into_iter().flatten().map(|&index| all[index]).collect()
        };
        for definition in &program.definitions {
            definition.body.walk(&mut |statement| {
                for step in &statement.steps {
                    if let Step::Let { var, symbol, arguments } = step {
                        built.insert(*var, arguments);
                        stored.extend(records(*var, *symbol, arguments));
                    }
                }
                if let End::Switch { var, clauses, .. } = &statement.end {
                    for record in clauses.iter().flat_map(|it| records(*var, it.symbol, &it.parameters)) {
                        matched.insert(record);
                        stored.push(record);
                    }
                }
            });
        }
        let (mut fields, mut opened) = (Map::default(), Set::default());
        for var in stored {
            let fresh = || tables.fresh_parameters(tables.slot(var).ty, 0);
            fields.entry(var).or_insert_with(|| built.get(&var).map_or_else(fresh, |fields| fields.to_vec()));
            opened.extend((!built.contains_key(&var) && !matched.contains(&var)).then_some(var));
        }
        Self { chosen, fields, opened }
    }

    fn statement(&self, statement: &mut Statement, tables: &Tables) {
        for step in &mut statement.steps {
            step.scopes_mut().for_each(|(parameters, body)| self.open(parameters, body));
            if let Step::Let { var, symbol, arguments } = step {
                self.spread((tables.slot(*var).ty, *symbol), arguments);
            }
        }
        let End::Switch { var, clauses, .. } = &mut statement.end else { return };
        for Clause { symbol, parameters, body } in clauses {
            self.open(parameters, body);
            let records = self.spread((tables.slot(*var).ty, *symbol), parameters).into_iter();
            body.steps.splice(
                0..0,
                records.map(|var| Step::Let { var, symbol: 0, arguments: self.fields[&var].clone() }),
            );
        }
    }

    /// Puts their fields in place of the records among `vars`, and returns those.
    fn spread(&self, symbol: (TypeId, usize), vars: &mut Vec<Var>) -> Vec<Var> {
        let replace = |&index: &usize| {
            let record = vars[index];
            vars.splice(index..=index, self.fields[&record].iter().copied());
            record
        };
        self.chosen.get(&symbol).into_iter().flatten().map(replace).collect()
    }

    fn open(&self, parameters: &[Var], body: &mut Statement) {
        for &var in parameters.iter().filter(|var| self.opened.contains(var)) {
            let inner =
                std::mem::replace(body, End::Switch { var, clauses: Vec::new(), default: None }.into());
            let clause = Clause { symbol: 0, parameters: self.fields[&var].clone(), body: inner };
            body.end = End::Switch { var, clauses: vec![clause], default: None };
        }
    }
}
