//! Items and types.

use std::sync::Arc;

use rplan_base::Diagnostic;

use super::ast::{Constant, Field, File, Function, Name, Parameter, Path, Struct, Type, TypeKind};
use super::cursor::{Parsed, Parser};
use super::expr::Structs;
use super::token::Kind;

impl Parser<'_> {
    pub(super) fn file(mut self) -> (File, Vec<Diagnostic>) {
        while self.peek(0).kind != Kind::End {
            let start = self.position;
            self.recovering(Self::item);
            self.position = self.position.max(start + 1);
        }
        (self.file, self.errors)
    }

    fn item(&mut self) -> Parsed<()> {
        let is_public = self.modifiers();
        match self.peek(0).text {
            "fn" => self.function(is_public, Vec::new(), None),
            "struct" => self.struct_item(is_public),
            "impl" => self.impl_block(),
            "const" => self.constant(is_public),
            "param" if self.peek(1).kind == Kind::Word => self.constant(is_public),
            "use" if self.peek(1).kind == Kind::Word => {
                self.bump();
                self.import(Vec::new())?;
                self.expect(";")
            }
            _ => {
                let stmt = self.stmt(is_public)?;
                self.file.top_level.extend(stmt);
                Ok(())
            }
        }
    }

    /// Skips attributes, which change nothing, and says whether `pub` follows.
    fn modifiers(&mut self) -> bool {
        while self.at("#") && self.peek(1).text == "[" {
            self.position = self.peek(1).after;
        }
        self.eat("pub")
    }

    fn import(&mut self, mut names: Vec<Name>) -> Parsed<()> {
        if self.eat("{") {
            return self.nested(|p| p.list("}", |p| p.import(names.clone()))).map(drop);
        }
        names.push(if self.at("*") { self.bump_name() } else { self.name()? });
        if self.eat("::") {
            return self.nested(|parser| parser.import(names));
        }
        self.file.imports.push(names);
        Ok(())
    }

    fn constant(&mut self, is_public: bool) -> Parsed<()> {
        let keyword = self.bump();
        let name = self.name()?;
        let ty = if self.eat(":") { Some(self.ty()?) } else { None };
        self.expect("=")?;
        let value = self.expr(Structs::Allowed)?;
        let range = match keyword.text {
            "param" if self.eat("in") => Some(self.expr(Structs::Allowed)?),
            "param" => {
                return Err(
                    self.refuse("a `param` needs a range", "write `param N: int = 2 in 0..=8;`")
                );
            }
            _ => None,
        };
        self.semicolon()?;
        let span = self.since(keyword.span);
        self.file.constants.push(Arc::new(Constant { is_public, name, ty, value, range, span }));
        Ok(())
    }

    fn struct_item(&mut self, is_public: bool) -> Parsed<()> {
        let start = self.bump().span;
        let (name, generics) = (self.name()?, self.generics()?);
        if !self.eat("{") {
            return Err(self.refuse("a struct needs named fields", "write `struct P { a: int }`"));
        }
        let fields = self.list("}", |parser| {
            let (is_public, name) = (parser.modifiers(), parser.name()?);
            parser.expect(":")?;
            Ok(Field { is_public, name, ty: parser.ty()? })
        })?;
        let span = self.since(start);
        self.file.structs.push(Arc::new(Struct { is_public, name, generics, fields, span }));
        Ok(())
    }

    fn impl_block(&mut self) -> Parsed<()> {
        self.bump();
        let (generics, owner) = (self.generics()?, self.ty()?);
        if self.at("for") {
            let help = "every type can be cloned, compared and hashed; add methods in `impl Name`";
            return Err(self.refuse("hdsl has no traits", help));
        }
        self.expect("{")?;
        while !self.eat("}") {
            self.recovering(|parser| {
                let is_public = parser.modifiers();
                parser.function(is_public, generics.clone(), Some(owner.clone()))
            });
        }
        Ok(())
    }

    fn function(
        &mut self,
        is_public: bool,
        mut generics: Vec<Name>,
        owner: Option<Type>,
    ) -> Parsed<()> {
        let start = self.peek(0).span;
        self.expect("fn")?;
        let name = self.name()?;
        generics.extend(self.generics()?);
        self.expect("(")?;
        let parameters = self.list(")", Self::parameter)?;
        let result = if self.eat("->") { Some(self.ty()?) } else { None };
        let body = self.block()?;
        let span = self.since(start);
        let function =
            Function { is_public, name, generics, owner, parameters, result, body, span };
        self.file.functions.push(Arc::new(function));
        Ok(())
    }

    fn generics(&mut self) -> Parsed<Vec<Name>> {
        if !self.eat("<") {
            return Ok(Vec::new());
        }
        let help = "write the function or struct for the one type that you need";
        let refusal = self.refuse("hdsl has no generics or lifetimes", help);
        self.list(">", Self::name).map_err(|_| refusal)
    }

    fn parameter(&mut self) -> Parsed<Parameter> {
        let (is_reference, mutable, name) = (self.eat("&"), self.eat("mut"), self.name()?);
        let span = name.span;
        if name.text == "self" {
            let own = Type {
                kind: TypeKind::Named(Path::single(Name { text: "Self".into(), span })),
                span,
            };
            return Ok(match is_reference {
                true => {
                    let kind = TypeKind::Reference { mutable, referent: Box::new(own) };
                    Parameter { name, mutable: false, ty: Type { kind, span } }
                }
                false => Parameter { name, mutable, ty: own },
            });
        }
        if is_reference || !self.eat(":") {
            let help = "write the name and then the type, as in `s: State` or `v: &Vec<int>`";
            return Err(self.refuse("this parameter needs a type", help));
        }
        Ok(Parameter { name, mutable, ty: self.ty()? })
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.ty_with(true)
    }

    /// After `as`, a `<` compares, so the type there has no arguments.
    pub(super) fn ty_with(&mut self, allows_arguments: bool) -> Parsed<Type> {
        let start = self.peek(0).span;
        let kind = self.nested(|parser| parser.type_kind(allows_arguments))?;
        Ok(Type { kind, span: self.since(start) })
    }

    fn type_kind(&mut self, allows_arguments: bool) -> Parsed<TypeKind> {
        let span = self.peek(0).span;
        if self.eat("&") {
            let mutable = self.eat("mut");
            return Ok(TypeKind::Reference { mutable, referent: Box::new(self.ty()?) });
        }
        if self.eat("(") {
            let mut parts = self.list(")", Self::ty)?;
            return Ok(if parts.len() == 1 {
                parts.remove(0).kind
            } else {
                TypeKind::Tuple(parts)
            });
        }
        if self.eat("[") {
            let arguments = vec![self.ty()?];
            if !self.eat("]") {
                return Err(self.refuse("hdsl has no arrays", "use `Vec<T>`, made by `vec![x; n]`"));
            }
            let names = vec![Name { text: "Vec".into(), span }];
            return Ok(TypeKind::Named(Path { names, arguments }));
        }
        if !self.at_name() {
            return Err(self.unexpected("a type"));
        }
        let mut path = Path::single(self.name()?);
        while self.eat("::") {
            path.names.push(self.name()?);
        }
        if allows_arguments && self.at("<") {
            path.arguments = self.type_arguments()?;
        }
        Ok(TypeKind::Named(path))
    }

    pub(super) fn type_arguments(&mut self) -> Parsed<Vec<Type>> {
        self.expect("<")?;
        let mut arguments = vec![self.ty()?];
        while self.eat(",") {
            arguments.push(self.ty()?);
        }
        if self.eat_first('>') { Ok(arguments) } else { Err(self.unexpected("`,` or `>`")) }
    }
}
