//! Types, variables and definitions for programs that are built by hand, so that what a checker is
//! given does not depend on any pass.

use fun_compiler::abi::Trap;
use fun_compiler::core_s::Place;
use fun_compiler::ir::{
    DefId, Entry, IrError, Polarity, Slot, Stop, Symbol, Tables, Title, TypeId, Types, Var,
};

pub const INT: TypeId = Types::INT;
/// `data List { Nil, Cons(i64, List) }`
pub const LIST: TypeId = TypeId(5);
/// `data Cont { Ret(i64) }`
pub const CONT: TypeId = TypeId(6);
/// `codata Get { get(cns i64) }`, or from CoreR on `codata Get { get(cns Cont) }`
pub const GET: TypeId = TypeId(7);
/// `data Held { Held(cns Cont) }`
pub const HELD: TypeId = TypeId(8);
/// `Ref[List]`
pub const REF: TypeId = TypeId(9);

/// The entry, which returns an integer.
pub const MAIN: DefId = DefId(0);
pub const F: DefId = DefId(1);
pub const G: DefId = DefId(2);
pub const J: DefId = DefId(3);

/// Ends any path in any state.
pub const TRAP: Stop = Stop::Trap(Trap::DivisionByZero, None);

macro_rules! variables {
    ($($name:ident = $id:literal: $side:ident $ty:expr, $place:ident;)*) => {
        $(pub const $name: Var = Var($id);)*
        pub const VARIABLES: &[(&str, Slot, Place)] = &[$((stringify!($name), Slot::$side($ty), Place::$place)),*];
    };
}

variables! {
    N = 0: producer INT, Plain;
    M = 1: producer INT, Plain;
    REAL = 2: producer Types::FLOAT, Plain;
    XS = 3: producer LIST, Heap;
    YS = 4: producer LIST, Heap;
    OBJECT = 5: producer GET, Heap;
    BOXED = 6: producer HELD, Heap;
    CELL = 7: producer REF, Heap;
    UNIT = 8: producer Types::UNIT, Heap;
    TO_INT = 9: consumer INT, Heap;
    TO_LIST = 10: consumer LIST, Heap;
    HEAP = 11: consumer CONT, Heap;
    RETURN = 12: consumer CONT, Return;
    INNER = 13: consumer CONT, Return;
    STACK = 14: consumer CONT, Stack;
    OTHER = 15: consumer CONT, Stack;
    EITHER = 16: consumer CONT, Either;
}

/// `result` is the type whose consumer the destructor `get` takes.
pub fn tables(result: TypeId) -> Tables {
    let symbol =
        |name: &str, parameters: &[Slot]| Symbol { name: name.to_owned(), parameters: parameters.to_vec() };
    let mut tables = Tables::default();
    let types = &mut tables.types;
    let cons = symbol("Cons", &[Slot::producer(INT), Slot::producer(LIST)]);
    let declared = [
        types.declare("List", Polarity::Data, vec![symbol("Nil", &[]), cons]),
        types.declare("Cont", Polarity::Data, vec![symbol("Ret", &[Slot::producer(INT)])]),
        types.declare("Get", Polarity::Codata, vec![symbol("get", &[Slot::consumer(result)])]),
        types.declare("Held", Polarity::Data, vec![symbol("Held", &[Slot::consumer(CONT)])]),
        types.reference(LIST),
    ];
    assert_eq!(declared, [LIST, CONT, GET, HELD, REF]);
    for (name, slot, _) in VARIABLES {
        tables.fresh(&name.to_lowercase(), *slot);
    }
    tables.titles = ["main", "f", "g", "j"]
        .map(|name| Title { name: name.to_owned(), source: name.to_owned() })
        .into_iter()
        .collect();
    tables
}

/// The entry `main`, if it is among `definitions`.
pub fn entries(mut definitions: impl Iterator<Item = DefId>) -> Vec<Entry> {
    let main = definitions.find(|&id| id == MAIN);
    main.map(|definition| Entry { name: "main".to_owned(), definition, results: vec![INT] })
        .into_iter()
        .collect()
}

#[track_caller]
pub fn assert_rejected(verdict: Result<(), IrError>, message: &str) {
    assert_eq!(verdict.map_err(|error| error.message), Err(message.to_owned()));
}
