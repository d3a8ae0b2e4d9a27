//! What each routine needs of the stack and the runtime, from the graph of calls.
//!
//! A routine is *bounded* if it reaches no recursion and no closure. The stack is checked only before
//! a call of a routine that is not, and once on each path. The runtime keeps enough room below the
//! limit for the deepest run of frames that can follow a check.

use super::allocate::Allocated;
use super::ir::{
    Address, Base, BlockId, Callee, Change, Instruction, Leave, Routine, RoutineId, Support, Terminator,
};
use super::registers::{PRegSet, VReg};
use super::tidy::predecessors;
use crate::abi::{Field, Helper};
use crate::support::{Id, IdVec};

/// An export that needs no more than this stays on its caller's stack.
const MOST_ON_HOST_STACK: u64 = 2048;
/// Enough for an export's own frames, and for the support routines below the deepest frame.
const OVERHEAD: u64 = 1024;

pub struct CallGraph {
    routines: IdVec<RoutineId, Summary>,
    /// The bounded routines, each after its callees.
    bounded: Vec<RoutineId>,
    is_bounded: IdVec<RoutineId, bool>,
}

#[derive(Default)]
struct Summary {
    callees: Vec<RoutineId>,
    calls_closure: bool,
    uses: Uses,
    /// How many bytes of the argument area it uses.
    overflow: u64,
    features: Features,
}

/// Each includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Uses {
    #[default]
    Nothing,
    /// It can trap or unwind.
    Context,
    /// It needs the runtime's stack, for itself or for helpers.
    Runtime,
}

/// What a routine needs, with all that it calls.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    pub uses: Uses,
    /// If it uses nothing: the registers that it changes.
    pub changes: PRegSet,
    /// The `need` of [`crate::abi::Helper::Prepare`], which is the same for the whole module.
    pub reserve: u64,
}

pub struct Needs {
    routines: IdVec<RoutineId, Need>,
    pub features: Features,
}

/// What every export has to set up, because some routine of the module uses it.
#[derive(Clone, Copy, Default)]
pub struct Features {
    pub forcing: bool,
    pub call_numbers: bool,
    pub callbacks: bool,
}

impl Needs {
    pub fn of(&self, routine: RoutineId) -> Need {
        self.routines[routine]
    }
}

impl CallGraph {
    pub fn of(routines: &IdVec<RoutineId, Routine>) -> Self {
        let routines: IdVec<RoutineId, Summary> = routines.values().map(summarise).collect();
        let mut callers: IdVec<RoutineId, Vec<RoutineId>> = routines.ids().map(|_| Vec::new()).collect();
        for (caller, summary) in routines.iter() {
            summary.callees.iter().for_each(|&callee| callers[callee].push(caller));
        }
        let mut unknown: IdVec<RoutineId, usize> = routines
            .values()
            .map(|summary| summary.callees.len() + usize::from(summary.calls_closure))
            .collect();
        let (mut bounded, mut ready) =
            (Vec::new(), Vec::from_iter(routines.ids().filter(|&id| unknown[id] == 0)));
        while let Some(routine) = ready.pop() {
            bounded.push(routine);
            for &caller in &callers[routine] {
                unknown[caller] -= 1;
                ready.extend((unknown[caller] == 0).then_some(caller));
            }
        }
        Self { routines, bounded, is_bounded: unknown.values().map(|&count| count == 0).collect() }
    }

    /// Whether any routine of the program can reach a support routine.
    pub fn has_support(&self) -> bool {
        let mut own = self.routines.iter().skip(Support::ALL.len());
        own.any(|(id, summary)| summary.uses != Uses::Nothing || !self.is_bounded[id])
    }

    /// The blocks are in reverse postorder.
    pub fn remove_needless_checks(&self, routine: &mut Routine) {
        let predecessors = predecessors(&routine.blocks);
        let mut is_checked: IdVec<BlockId, bool> = IdVec::default();
        for (id, block) in routine.blocks.ids().zip(routine.blocks.values_mut()) {
            let mut checked = id.index() != 0
                && predecessors[id].iter().all(|&earlier| is_checked.get(earlier) == Some(&true));
            block.instructions.retain(|instruction| match instruction {
                Instruction::CheckStack { before: Some(callee), .. } if self.is_bounded[*callee] => false,
                Instruction::CheckStack { .. } => !std::mem::replace(&mut checked, true),
                _ => true,
            });
            is_checked.push(checked);
        }
    }

    pub fn needs(&self, allocated: &IdVec<RoutineId, Allocated>) -> Needs {
        let need =
            |id: RoutineId| Need { uses: self.routines[id].uses, changes: allocated[id].changes, reserve: 0 };
        let mut routines: IdVec<RoutineId, Need> = self.routines.ids().map(need).collect();
        let mut depths: IdVec<RoutineId, u64> = self.routines.ids().map(|_| 0).collect();
        let unbounded = self.routines.ids().filter(|&id| !self.is_bounded[id]);
        for id in self.bounded.iter().copied().chain(unbounded) {
            let callees = self.routines[id].callees.iter().copied().filter(|&callee| self.is_bounded[callee]);
            depths[id] = allocated[id].frame.bytes as u64
                + callees.clone().map(|callee| depths[callee]).max().unwrap_or(0);
            for callee in callees {
                let Need { uses, changes, .. } = routines[callee];
                routines[id].uses = routines[id].uses.max(uses);
                routines[id].changes = routines[id].changes.union(changes);
            }
            if !self.is_bounded[id] || depths[id] + OVERHEAD > MOST_ON_HOST_STACK {
                routines[id].uses = Uses::Runtime;
            }
        }
        let area = self.routines.values().map(|summary| summary.overflow).max().unwrap_or(0);
        let reserve = OVERHEAD + area.max(depths.values().copied().max().unwrap_or(0));
        routines.values_mut().for_each(|need| need.reserve = reserve);
        let any = |has: fn(&Features) -> bool| self.routines.values().any(|summary| has(&summary.features));
        let features = Features {
            forcing: any(|own| own.forcing),
            call_numbers: any(|own| own.call_numbers),
            callbacks: any(|own| own.callbacks),
        };
        Needs { routines, features }
    }
}

fn summarise(routine: &Routine) -> Summary {
    let mut summary = Summary { overflow: routine.argument_area, ..Summary::default() };
    if summary.overflow > 0 {
        summary.uses = Uses::Runtime;
    }
    for block in routine.blocks.values() {
        for instruction in &block.instructions {
            match instruction {
                Instruction::Load { address, .. }
                | Instruction::Store { address, .. }
                | Instruction::AddTo { address, .. } => summary.access(address),
                Instruction::Count { change: Change::Release, .. } => summary.raise(Uses::Runtime),
                Instruction::Count { .. } | Instruction::TrapIf { .. } => summary.raise(Uses::Context),
                Instruction::Allocate { .. } | Instruction::CallPreserving { .. } => {
                    summary.raise(Uses::Runtime)
                }
                Instruction::Call(call) => summary.call(call.callee),
                // A check only stays before a call that is not bounded.
                Instruction::CheckStack { .. }
                | Instruction::Parameters(_)
                | Instruction::ScratchParameter(_)
                | Instruction::Constant { .. }
                | Instruction::Address { .. }
                | Instruction::Binary { .. }
                | Instruction::Divide { .. }
                | Instruction::Float { .. }
                | Instruction::Select { .. }
                | Instruction::Flag { .. }
                | Instruction::Unary { .. } => {}
            }
        }
        match &block.terminator {
            Terminator::Call { call, .. } => summary.call(call.callee),
            Terminator::Leave { how: Leave::TailCall(callee), .. } => summary.call(*callee),
            Terminator::Leave { how: Leave::Resume, .. } | Terminator::Trap(_) => {
                summary.raise(Uses::Context)
            }
            Terminator::Leave { how: Leave::Return, .. }
            | Terminator::Jump { .. }
            | Terminator::Branch { .. }
            | Terminator::Table { .. }
            | Terminator::ReturnScratch(_)
            | Terminator::Unreachable => {}
        }
    }
    summary
}

impl Summary {
    fn raise(&mut self, uses: Uses) {
        self.uses = self.uses.max(uses);
    }

    fn access(&mut self, address: &Address<VReg>) {
        if let Base::Context = address.base {
            self.raise(Uses::Context);
            self.features.forcing |= address.offset == Field::Forcing.offset();
            self.features.call_numbers |= address.offset == Field::Call.offset();
        }
    }

    fn call(&mut self, callee: Callee) {
        match callee {
            Callee::Routine(id) => self.callees.push(id),
            Callee::Closure(_) => self.calls_closure = true,
            Callee::Helper(helper) => {
                self.raise(Uses::Runtime);
                self.features.callbacks |= matches!(helper, Helper::CallExtern | Helper::CallClosure);
            }
        }
    }
}
