//! A program's identity.

use std::hash::{Hash, Hasher};

use sha2::{Digest, Sha256};

use crate::ir::{Program, Type};

struct Digester(Sha256);

impl Hasher for Digester {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.clone().finalize().iter().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }
}

impl Program {
    /// A digest of the code that can run, in hexadecimal. Names, comments, layout, unused functions
    /// and the ranges of parameters do not change it. Another release may give another digest.
    pub fn fingerprint(&self) -> String {
        let mut digest = Digester(Sha256::new());
        let mut last_type = self.state;
        for id in self.reach(|_| false).functions {
            let function = &self.functions[id];
            (id, function.arity, function.result, &function.body).hash(&mut digest);
            for local in function.locals.iter() {
                (local.ty, local.mode).hash(&mut digest);
                last_type = last_type.max(local.ty);
            }
            crate::ir::Node::Block(&function.body).walk(&mut |node| {
                if let crate::ir::Node::Expr(expr) = node {
                    last_type = last_type.max(expr.ty);
                }
            });
        }
        // Types are numbered as they are met, so those of unused functions come last.
        for ty in self.types.ids().take_while(|&ty| ty <= last_type) {
            match &self.types[ty] {
                Type::Struct(_) => self.types.fields(ty).hash(&mut digest),
                other => other.hash(&mut digest),
            }
        }
        digest.0.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}
