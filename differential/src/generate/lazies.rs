//! Lazy values whose first run does not finish.

use super::scope::Meaning;
use super::types::{Slot, Type};
use super::{Generator, applied, braces, when};

/// What becomes of the first run.
#[derive(Clone, Copy, PartialEq)]
enum Interruption {
    None,
    Raise,
    Jump,
    /// It forces itself, which is a trap.
    Cycle,
}

impl Generator {
    /// Forces a lazy, interrupts it, and goes on with a term that forces it again.
    pub(super) fn lazy_forced_again(&mut self, ty: &Type, size: usize) -> String {
        self.uses("Lazy");
        self.uses("lazies forced again");
        let interruption = self.weighted(&[
            (1, Interruption::None),
            (when(self.areas.exceptions, 8), Interruption::Raise),
            (when(self.areas.labels, 8), Interruption::Jump),
            (when(self.areas.traps, 1), Interruption::Cycle),
        ]);
        let [runs, cell, label, lazy] = ["runs", "cell", "k", "l"].map(|stem| self.fresh(stem));
        let content = self.some_type();
        let leave = match interruption {
            Interruption::None => "()".to_owned(),
            Interruption::Raise => {
                let exception = self.pick(&self.exceptions.clone());
                let arguments: Vec<_> = exception.slots.iter().map(|slot| self.leaf(&slot.ty)).collect();
                format!("raise {}", applied(&exception.name, &arguments))
            }
            Interruption::Jump => self.jump(&label, "()"),
            Interruption::Cycle => format!("let _ = force(get({cell})); ()"),
        };
        let rest = self.suspended(|this| this.part(&content, size, 2));
        let body =
            braces(&format!("set({runs}, get({runs}) + 1);\nif get({runs}) == 1 {{ {leave} }};\n{rest}"));
        let lazy_type = Type::Lazy(content.clone().into());
        let annotation = self.annotation(&Slot::value(lazy_type.clone()));
        let first_run = if matches!(interruption, Interruption::Jump | Interruption::Cycle) {
            // Until it finishes, the lazy holds the cell that holds it.
            self.may_cycle = true;
            let run = braces(&format!("set({cell}, lazy {body});\nlet _ = force(get({cell}));\n()"));
            format!(
                "let {cell} = ref(lazy {{ exit 9 }});\nlabel {label} {run};\nlet {lazy}{annotation} = get({cell});"
            )
        } else {
            self.may_cycle |= self.areas.labels && self.can_capture(&content);
            format!(
                "let {lazy}{annotation} = lazy {body};\ntry {{ let _ = force({lazy}); () }} catch {{ _ => () }};"
            )
        };
        self.scoped(|this| {
            this.bind(&lazy, Meaning::Value(lazy_type));
            let (again, _) = this.binding(&format!("force({lazy})"), &content);
            let rest = this.part(ty, size, 2);
            braces(&format!("let {runs} = ref(0);\n{first_run}\n{again}println_i64(get({runs}));\n{rest}"))
        })
    }
}
