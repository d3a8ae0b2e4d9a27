//! The list of the tracked lazies that are running, for programs that jump out of or into one.
//!
//! ```text
//! data Forcing { Idle, Frame(running: Ref[Bool], current: Ref[Bool], depth: i64, rest: Forcing) }
//! ```
//!
//! `running` is the lazy's own flag, and `current` says whether the frame is in the list now. A label
//! saves the list. A jump walks the saved list to its first current frame, which is where the two
//! lists meet, so it takes time only for the lazies that it leaves or enters. Frames point to
//! nothing but flags and older frames, and so are in no cycle.

use super::lazy::constructor;
use super::{Shrinker, make};
use crate::ir::{Comparison, DefId, Polarity, Primitive, TypeId, Types, Var};
use crate::kernel::{Definition, Term};

const IDLE: usize = 0;
const FRAME: usize = 1;

#[derive(Clone, Copy)]
pub struct Library {
    /// `enter(running)` adds a frame for a lazy.
    enter: DefId,
    /// `leave()` removes the newest frame.
    leave: DefId,
    /// `leave_to(depth)` removes the frames that are deeper.
    leave_to: DefId,
    /// `rewind(target)` makes a saved list the current one.
    rewind: DefId,
}

#[derive(Clone, Copy)]
struct Frame {
    running: Var,
    current: Var,
    depth: Var,
    rest: Var,
}

pub fn declare(types: &mut Types) -> TypeId {
    let list = types.declare("Forcing", Polarity::Data, Vec::new());
    let flag = types.reference(Types::BOOL);
    types.signature_mut(list).symbols =
        vec![constructor("Idle", &[]), constructor("Frame", &[flag, flag, Types::INT, list])];
    list
}

impl Shrinker<'_> {
    pub fn running_lazies(&self) -> Term {
        make::primitive(self.list_type(), Primitive::GetForcing, Vec::new())
    }

    pub fn enter_lazy(&mut self, running: Var) -> Term {
        make::call(Types::UNIT, self.library().enter, vec![self.variable(running)])
    }

    pub fn leave_lazy(&mut self) -> Term {
        make::call(Types::UNIT, self.library().leave, Vec::new())
    }

    pub fn rewind(&mut self, target: Var) -> Term {
        make::call(Types::UNIT, self.library().rewind, vec![self.variable(target)])
    }

    fn leave_to(&mut self, depth: Term) -> Term {
        make::call(Types::UNIT, self.library().leave_to, vec![depth])
    }

    fn library(&mut self) -> Library {
        if let Some(library) = self.forcing {
            return library;
        }
        let [enter, leave, leave_to, rewind] = ["enter_lazy", "leave_lazy", "leave_lazies", "rewind_lazies"]
            .map(|name| self.fresh_definition(name));
        let library = *self.forcing.insert(Library { enter, leave, leave_to, rewind });
        let definitions = [
            self.define_enter(enter),
            self.define_leave(leave),
            self.define_leave_to(leave_to),
            self.define_rewind(rewind),
        ];
        self.definitions.extend(definitions);
        library
    }

    fn define_enter(&mut self, id: DefId) -> Definition {
        let running = self.fresh_flag("running");
        let depth =
            self.inspect(self.running_lazies(), make::int(0), |this, frame| this.variable(frame.depth));
        let depth = make::primitive(Types::INT, Primitive::Add, vec![depth, make::int(1)]);
        let fields =
            vec![self.variable(running), self.new_ref(make::boolean(true)), depth, self.running_lazies()];
        let push = set_list(make::construct(self.list_type(), FRAME, fields));
        let body = self.sequence([self.set_ref(running, make::boolean(true))], push);
        Definition { id, parameters: vec![running], body }
    }

    fn define_leave(&mut self, id: DefId) -> Definition {
        let body = self
            .inspect(self.running_lazies(), make::unit(), |this, frame| this.mark(frame, false, frame.rest));
        Definition { id, parameters: Vec::new(), body }
    }

    fn define_leave_to(&mut self, id: DefId) -> Definition {
        let depth = self.fresh("depth", Types::INT);
        let body = self.inspect(self.running_lazies(), make::unit(), |this, frame| {
            let (leave, again) = (this.leave_lazy(), this.leave_to(this.variable(depth)));
            let operands = [this.variable(frame.depth), this.variable(depth)];
            make::if_(Comparison::Greater, operands, this.sequence([leave], again), make::unit())
        });
        Definition { id, parameters: vec![depth], body }
    }

    /// Lazies are left before any is entered, as one lazy may have a frame in both lists.
    fn define_rewind(&mut self, id: DefId) -> Definition {
        let target = self.fresh("target", self.list_type());
        let leave_all = self.leave_to(make::int(0));
        let body = self.inspect(self.variable(target), leave_all, |this, frame| {
            let leave = this.leave_to(this.variable(frame.depth));
            let (older, enter) = (this.rewind(frame.rest), this.mark(frame, true, target));
            make::branch(this.get_ref(frame.current), leave, this.sequence([older], enter))
        });
        Definition { id, parameters: vec![target], body }
    }

    /// Sets both flags of `frame`, and makes `list` the current one.
    fn mark(&mut self, frame: Frame, is_running: bool, list: Var) -> Term {
        let writes = [frame.running, frame.current].map(|flag| self.set_ref(flag, make::boolean(is_running)));
        self.sequence(writes, set_list(self.variable(list)))
    }

    fn inspect(&mut self, list: Term, idle: Term, on_frame: impl FnOnce(&mut Self, Frame) -> Term) -> Term {
        let (running, current) = (self.fresh_flag("running"), self.fresh_flag("current"));
        let (depth, rest) = (self.fresh("depth", Types::INT), self.fresh("rest", list.ty));
        let body = on_frame(self, Frame { running, current, depth, rest });
        let frame = make::clause(FRAME, vec![running, current, depth, rest], body);
        make::case(list, vec![make::clause(IDLE, Vec::new(), idle), frame], None)
    }

    fn fresh_flag(&mut self, name: &str) -> Var {
        let flag = self.tables.types.reference(Types::BOOL);
        self.fresh(name, flag)
    }

    fn list_type(&self) -> TypeId {
        self.types.forcing.expect("shrink: a program with tracked lazies has their list")
    }
}

fn set_list(list: Term) -> Term {
    make::primitive(Types::UNIT, Primitive::SetForcing, vec![list])
}
