//! Declares types, exceptions and constants, and chooses the palette.

use super::scope::Meaning;
use super::types::{Declaration, Member, Slot, Type, UNIT};
use super::{Generator, applied};

impl Generator {
    pub(super) fn declare_types(&mut self) {
        let element = Slot::value(Type::Parameter);
        let rest = Slot::value(Type::list(Type::Parameter));
        self.declare_prelude("List", [("Nil", vec![]), ("Cons", vec![element.clone(), rest])]);
        self.declare_prelude("Option", [("None", vec![]), ("Some", vec![element])]);
        for (is_used, ty) in [(self.areas.floats, Type::Float), (self.areas.text, Type::String)] {
            self.palette.extend(is_used.then_some(ty));
        }
        if self.areas.traversals || self.chance(60) {
            self.palette.push(Type::list(Type::Int));
        }
        if self.areas.codata {
            self.declare(true);
        }
        for _ in 0..self.random.usize(2..=4) {
            if self.chance(35) {
                let is_codata = self.areas.codata && self.chance(25);
                self.declare(is_codata);
            } else {
                let ty = self.new_type();
                self.palette.push(ty);
            }
        }
        if self.areas.mutation {
            let content = self.some_type().into();
            let container = if self.chance(50) { Type::Ref(content) } else { Type::Array(content) };
            self.palette.extend([container.clone(), container]);
        }
        if self.areas.lazies {
            let content = self.some_type();
            self.palette.push(Type::Lazy(content.into()));
        }
        if self.areas.exceptions {
            for _ in 0..self.random.usize(1..=2) {
                let slots = (0..self.random.usize(..=2)).map(|_| Slot::value(self.some_type())).collect();
                let exception = Member { name: self.fresh("E"), slots, result: UNIT };
                let written = self.written_member(&exception);
                self.emit(&format!("exception {written}"));
                self.exceptions.push(exception);
            }
        }
        if self.chance(15) && self.uses("constants and aliases") {
            let (name, alias, ty) = (self.fresh("N"), self.fresh("Alias"), self.some_type());
            let (written, term) = (self.written(&ty), self.leaf(&ty));
            self.emit(&format!("type {alias} = {written};\nconst {name}: {alias} = {term};"));
            self.bind(&name, Meaning::Value(ty));
        }
    }

    fn declare_prelude(&mut self, name: &str, constructors: [(&str, Vec<Slot>); 2]) {
        let members =
            constructors.map(|(name, slots)| Member { name: name.to_owned(), slots, result: UNIT }).into();
        self.declarations.push(Declaration {
            name: name.to_owned(),
            is_codata: false,
            is_generic: true,
            members,
        });
    }

    fn declare(&mut self, is_codata: bool) {
        let (index, name) = (self.declarations.len(), self.fresh(if is_codata { "C" } else { "T" }));
        let is_generic = self.areas.generics && self.chance(50) && self.uses("generic types");
        let itself = Type::Declared(index, is_generic.then(|| Type::Parameter.into()));
        self.declarations.push(Declaration { name, is_codata, is_generic, members: Vec::new() });
        let count = if is_codata {
            self.random.usize(1..=3)
        } else {
            self.weighted(&[(3, 1), (6, 2), (6, 3), (1, 6)])
        };
        let is_enumeration = !is_codata && self.chance(10);
        let mut members = Vec::new();
        for position in 0..count {
            let itself = (position > 0).then_some(&itself);
            members.push(match (is_codata, is_enumeration) {
                (true, _) => self.destructor(itself, is_generic),
                (false, true) => Member { name: self.fresh("K"), slots: Vec::new(), result: UNIT },
                (false, false) => self.constructor(itself, is_generic),
            });
        }
        let mut written = Vec::new();
        for member in &members {
            let result =
                if is_codata { self.annotation(&Slot::value(member.result.clone())) } else { String::new() };
            written.push(self.written_member(member) + &result);
        }
        self.random.shuffle(&mut written);
        let (keyword, head) = (if is_codata { "codata" } else { "data" }, self.written(&itself));
        self.emit(&format!("{keyword} {head} {{ {} }}", written.join(", ")));
        self.declarations[index].members = members;
        let ty = itself.instance(&self.some_type());
        self.palette.extend([ty.clone(), ty]);
    }

    fn constructor(&mut self, itself: Option<&Type>, is_generic: bool) -> Member {
        let count = match itself {
            _ if self.areas.width && self.chance(25) => self.pick(&[7, 12, 31, 33]),
            Some(_) => self.weighted(&[(1, 0), (2, 1), (5, 2), (4, 3)]),
            None => self.weighted(&[(3, 0), (3, 1), (3, 2)]),
        };
        let slot = |_| match itself {
            _ if count > 3 && self.chance(85) => Slot::value(self.some_scalar()),
            Some(itself) if self.areas.stored_labels && self.chance(25) => {
                Slot { ty: if self.chance(30) { itself.clone() } else { self.some_type() }, is_label: true }
            }
            Some(itself) if count <= 3 && self.chance(40) => Slot::value(itself.clone()),
            _ => Slot::value(self.member_type(is_generic)),
        };
        let slots = (0..count).map(slot).collect();
        Member { name: self.fresh("K"), slots, result: UNIT }
    }

    fn destructor(&mut self, itself: Option<&Type>, is_generic: bool) -> Member {
        let count =
            if self.areas.width && self.chance(20) { 9 } else { self.weighted(&[(5, 0), (3, 1), (1, 2)]) };
        let slot = |_| {
            let is_label = itself.is_some() && self.areas.labels && self.chance(30);
            Slot { ty: self.member_type(is_generic), is_label }
        };
        let slots = (0..count).map(slot).collect();
        let result = match itself {
            Some(itself) if self.chance(60) => itself.clone(),
            _ => self.member_type(is_generic),
        };
        let stem = if self.in_paper_spelling() { "D" } else { "d" };
        Member { name: self.fresh(stem), slots, result }
    }

    fn member_type(&mut self, is_generic: bool) -> Type {
        if is_generic && self.chance(50) { Type::Parameter } else { self.some_type() }
    }

    fn written_member(&mut self, member: &Member) -> String {
        let slots =
            member.slots.iter().enumerate().map(|(index, slot)| format!("p{index}{}", self.annotation(slot)));
        applied(&member.name, &slots.collect::<Vec<_>>())
    }
}
