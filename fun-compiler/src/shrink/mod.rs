//! Shrinks monomorphic Fun to the kernel language, which is the Fun of §2 with primitives.
//!
//! Assumes a well-typed program whose matches are exhaustive. Guarantees a well-typed program in
//! which each variable and definition is bound once, no term of the source is copied, and only
//! code that needs a feature pays for it.
//!
//! ```text
//! def f(p) { p.case { (0, x) => x, _ => raise Odd } }
//! ⇒
//! def f(p, h) { p.case { Tuple(n, x) => if n == 0 { x } else { goto h (Odd) } } }
//! ```
//!
//! Two analyses come first: `locals` finds the join points, and `effects` the code that raises
//! or jumps. One walk over the terms then translates them, and `tidy` cleans up after it.

mod backtracking;
mod boundary;
mod builtins;
mod conditions;
mod control;
mod effects;
mod entries;
mod forcing;
mod lazy;
mod literals;
mod locals;
mod make;
mod matrix;
mod patterns;
mod scope;
mod terms;
#[cfg(test)]
mod tests;
mod tidy;
mod types;

use crate::ir::{DefId, Tables, Var};
use crate::support::{Map, Set};
use crate::{kernel, mono};

/// Call it on a large stack.
pub fn shrink(program: &mono::Program) -> kernel::Program {
    let effects = effects::analyse(program);
    let mut tables = Tables { titles: program.titles.clone(), ..Tables::default() };
    let mut shrinker = Shrinker {
        program,
        types: types::translate(program, &effects, &mut tables.types),
        groups: locals::place(program),
        effects,
        tables,
        names: Map::default(),
        companions: Map::default(),
        joins: Set::default(),
        reached: Set::default(),
        source: "",
        handler: None,
        used_handlers: Set::default(),
        forcing: None,
        definitions: Vec::new(),
    };
    for definition in &program.definitions {
        shrinker.source = &program.titles[definition.id].source;
        let definition = shrinker.definition(definition);
        shrinker.definitions.push(definition);
    }
    let entries = shrinker.entries();
    let mut program = kernel::Program { tables: shrinker.tables, definitions: shrinker.definitions, entries };
    tidy::tidy(&mut program);
    program
}

/// The state of the walk. Each of its jobs has a file of methods.
struct Shrinker<'a> {
    program: &'a mono::Program,
    effects: effects::Effects,
    types: types::TypeMap,
    /// The local definitions that the walk has yet to meet.
    groups: locals::Placement<'a>,
    tables: Tables,
    /// The kernel variable that each variable of the source stands for.
    names: Map<Var, Var>,
    /// What travels with each kernel label.
    companions: Map<Var, scope::Companions>,
    /// The local definitions of the source that became join points.
    joins: Set<DefId>,
    /// The join points to which a jump has been made.
    reached: Set<DefId>,
    /// The top-level definition being translated.
    source: &'a str,
    /// The handler in force. There is none in code that raises nothing.
    handler: Option<Var>,
    used_handlers: Set<Var>,
    /// The definitions that keep the list of running lazies, once they are needed.
    forcing: Option<forcing::Library>,
    definitions: Vec<kernel::Definition>,
}
