//! Returns tuples, options and other small results in registers.
//!
//! Continuations that are passed for each other form a class. Where a class is only ever returned to,
//! and its results are built just to be taken apart, it is η-expanded as in §6: it gets a clause for
//! each constructor. The simplifier then cancels the building against the taking apart.
//!
//! ```text
//! ⟨Some(n) | μ̃x.⟨Ret(x) | α⟩⟩    ⟨μα.f(α) | case { Ret(x) ⇒ ⟨x | case { None ⇒ s, Some(y) ⇒ t }⟩ }⟩
//! ⟨Some(n) | α⟩                  ⟨μα.f(α) | case { None ⇒ s, Some(y) ⇒ t }⟩
//! ```

use super::uses::Usage;
use crate::core_r::{Clause, Definition, End, Program, Statement, Step};
use crate::ir::{DefId, Polarity, Side, Slot, Tables, Title, TypeId, Var};
use crate::support::Map;

const MOST_SYMBOLS: usize = 8;
/// Every target has a register for each.
const MOST_FIELDS: usize = 6;

/// Assumes that no local definition returns.
pub fn unbox_results(program: &mut Program) {
    let usage = Usage::of(program);
    let mut classes = Classes::new(program, &usage);
    for definition in &program.definitions {
        classes.routine(&definition.parameters, definition.returns, &definition.body);
    }
    let chosen: Vec<Node> = classes.nodes().filter(|&node| classes.is_profitable(node)).collect();
    if chosen.is_empty() {
        return;
    }

    let tables = &mut program.tables;
    let mut expanded: Map<Var, TypeId> = Map::default();
    for node in chosen {
        let slot = match node {
            Node::Variable(var) => tables.slot(var),
            Node::Destructor(ty, symbol) => *result_slot(tables, ty, symbol),
        };
        let ty = tables.types.signature(slot.ty).symbols[0].parameters[0].ty;
        match node {
            Node::Variable(var) => {
                tables.variables[var].slot.ty = ty;
                expanded.insert(var, ty);
            }
            Node::Destructor(codata, symbol) => result_slot(tables, codata, symbol).ty = ty,
        }
    }
    for definition in &mut program.definitions {
        let title = tables.titles[definition.id].clone();
        definition.body.walk_up(&mut |statement| expand(statement, &expanded, &title, tables));
    }
}

fn result_slot(tables: &mut Tables, ty: TypeId, symbol: usize) -> &mut Slot {
    tables.types.signature_mut(ty).symbols[symbol]
        .parameters
        .last_mut()
        .expect("unbox: a destructor has a result")
}

fn expand(statement: &mut Statement, expanded: &Map<Var, TypeId>, title: &Title, tables: &mut Tables) {
    for step in std::mem::take(&mut statement.steps) {
        match step {
            Step::New { var, mut clauses } if expanded.contains_key(&var) => {
                let (Clause { parameters, body, .. }, id) =
                    (clauses.remove(0), tables.titles.push(title.clone()));
                let result = parameters[0];
                statement.steps.push(Step::Local(vec![Definition { id, parameters, returns: false, body }]));
                let clauses = clause_for_each_symbol(expanded[&var], tables, |tables, symbol, arguments| {
                    let var = tables.fresh_like(result);
                    Statement {
                        steps: vec![Step::Let { var, symbol, arguments }],
                        end: End::Call { definition: id, arguments: vec![var] },
                    }
                });
                statement.steps.push(Step::New { var, clauses });
            }
            step => statement.steps.push(step),
        }
    }
    if let End::Invoke { var, ref arguments, .. } = statement.end
        && let Some(&ty) = expanded.get(&var)
    {
        let clauses = clause_for_each_symbol(ty, tables, |_, symbol, arguments| {
            End::Invoke { var, symbol, arguments }.into()
        });
        statement.end = End::Switch { var: arguments[0], clauses, default: None };
    }
}

fn clause_for_each_symbol(
    ty: TypeId,
    tables: &mut Tables,
    body: impl Fn(&mut Tables, usize, Vec<Var>) -> Statement,
) -> Vec<Clause> {
    let clauses = (0..tables.types.signature(ty).symbols.len()).map(|symbol| {
        let parameters = tables.fresh_parameters(ty, symbol);
        Clause { symbol, body: body(tables, symbol, parameters.clone()), parameters }
    });
    clauses.collect()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Variable(Var),
    /// The result of all the clauses for a destructor.
    Destructor(TypeId, usize),
}

/// What is true of some member of a class, as bits.
type Facts = u8;
/// It is a label, or is stored or captured, or its type is too large.
const IS_UNFIT: Facts = 1;
const SENT_NEW_CELL: Facts = 2;
const SENT_OLD_CELL: Facts = 4;
const TAKES_APART: Facts = 8;
const KEEPS_WHOLE: Facts = 16;
const STORES: Facts = 32;

struct Classes<'a> {
    tables: &'a Tables,
    usage: &'a Usage,
    results: Map<DefId, Var>,
    /// A union-find forest, with the facts at its roots.
    numbers: Map<Node, usize>,
    members: Vec<(Node, usize, Facts)>,
    /// The routine that binds each continuation, the current one, and how many there have been.
    routines: Map<Var, usize>,
    routine: usize,
    routine_count: usize,
}

impl<'a> Classes<'a> {
    fn new(program: &'a Program, usage: &'a Usage) -> Self {
        let returning = program.definitions.iter().filter(|definition| definition.returns);
        let results = returning
            .filter_map(|definition| Some((definition.id, *definition.parameters.last()?)))
            .collect();
        let (numbers, routines) = (Map::default(), Map::default());
        Self {
            tables: &program.tables,
            usage,
            results,
            numbers,
            members: Vec::new(),
            routines,
            routine: 0,
            routine_count: 0,
        }
    }

    fn routine(&mut self, parameters: &[Var], returns: bool, body: &Statement) {
        self.routine_count += 1;
        let outer = std::mem::replace(&mut self.routine, self.routine_count);
        self.routines.extend(parameters.last().filter(|_| returns).map(|&result| (result, self.routine)));
        self.statement(body);
        self.routine = outer;
    }

    fn statement(&mut self, statement: &Statement) {
        for step in &statement.steps {
            self.escape(step.uses());
            match step {
                Step::New { var, clauses } if self.tables.slot(*var).side == Side::Producer => {
                    for Clause { symbol, parameters, body } in clauses {
                        let destructor = Node::Destructor(self.tables.slot(*var).ty, *symbol);
                        parameters.last().into_iter().for_each(|&result| self.unite(destructor, result));
                        self.routine(parameters, true, body);
                    }
                }
                step => {
                    if let Step::New { var, clauses } = step {
                        self.routines.insert(*var, self.routine);
                        let result = clauses.first().and_then(|clause| clause.parameters.first());
                        let facts = result.map_or(IS_UNFIT, |&result| self.receives(result));
                        self.note(*var, facts);
                    }
                    step.scopes().for_each(|(_, body)| self.statement(body));
                }
            }
        }
        match &statement.end {
            End::Invoke { var, arguments, .. } if self.tables.slot(*var).side == Side::Consumer => {
                self.note(*var, arguments.first().map_or(IS_UNFIT, |&value| self.sends(value)));
            }
            End::Invoke { var, symbol, arguments } => {
                self.call(Node::Destructor(self.tables.slot(*var).ty, *symbol), arguments)
            }
            End::Call { definition, arguments } => match self.results.get(definition) {
                Some(&result) => self.call(Node::Variable(result), arguments),
                None => self.escape(arguments),
            },
            end @ (End::If { .. } | End::Switch { .. } | End::Stop { .. }) => {
                end.scopes().for_each(|(_, body)| self.statement(body))
            }
        }
    }

    fn sends(&self, value: Var) -> Facts {
        match self.usage.of_variable(value) {
            uses if uses.fields_built == Some(0) => 0,
            uses if uses.fields_built.is_some() && uses.count == 1 => SENT_NEW_CELL,
            _ => SENT_OLD_CELL,
        }
    }

    fn receives(&self, result: Var) -> Facts {
        match self.usage.of_variable(result) {
            uses if uses.count == uses.matches => TAKES_APART,
            uses if uses.stores > 0 => KEEPS_WHOLE | STORES,
            _ => KEEPS_WHOLE,
        }
    }

    fn call(&mut self, callee: Node, arguments: &[Var]) {
        if let Some((&result, others)) = arguments.split_last() {
            self.escape(others);
            self.unite(callee, result);
            self.note(result, 0);
        }
    }

    fn escape(&mut self, vars: &[Var]) {
        vars.iter()
            .filter(|&&var| self.tables.slot(var).side == Side::Consumer)
            .for_each(|&var| self.note(var, IS_UNFIT));
    }

    /// Notes a use of a continuation.
    fn note(&mut self, var: Var, facts: Facts) {
        let is_fit = self.routines.get(&var) == Some(&self.routine) && self.is_small(var);
        let root = self.root(Node::Variable(var));
        self.members[root].2 |= facts | if is_fit { 0 } else { IS_UNFIT };
    }

    fn is_small(&self, continuation: Var) -> bool {
        let types = &self.tables.types;
        let [symbol] = &self.tables.signature(continuation).symbols[..] else { return false };
        let [Slot { ty, side: Side::Producer }] = symbol.parameters[..] else { return false };
        types.polarity(ty) == Some(Polarity::Data) && {
            let symbols = &types.signature(ty).symbols;
            let is_wrapper = symbols.len() == 1 && symbols[0].parameters.len() == 1;
            let has_label =
                symbols.iter().flat_map(|symbol| &symbol.parameters).any(|slot| slot.side == Side::Consumer);
            !is_wrapper
                && !has_label
                && symbols.len() <= MOST_SYMBOLS
                && symbols.iter().all(|symbol| symbol.parameters.len() <= MOST_FIELDS)
        }
    }

    fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        self.members.iter().map(|member| member.0).collect::<Vec<_>>().into_iter()
    }

    /// It must save some cell, and never rebuild one that exists.
    fn is_profitable(&mut self, node: Node) -> bool {
        let root = self.root(node);
        let has = |facts: Facts| self.members[root].2 & facts != 0;
        !has(IS_UNFIT)
            && has(SENT_NEW_CELL)
            && has(TAKES_APART)
            && !(has(KEEPS_WHOLE) && has(SENT_OLD_CELL | STORES))
    }

    fn unite(&mut self, node: Node, var: Var) {
        let (kept, absorbed) = (self.root(node), self.root(Node::Variable(var)));
        self.members[absorbed].1 = kept;
        self.members[kept].2 |= self.members[absorbed].2;
    }

    fn root(&mut self, node: Node) -> usize {
        let mut number = *self.numbers.entry(node).or_insert_with(|| {
            self.members.push((node, self.members.len(), 0));
            self.members.len() - 1
        });
        while self.members[number].1 != number {
            let parent = self.members[number].1;
            self.members[number].1 = self.members[parent].1;
            number = parent;
        }
        number
    }
}
