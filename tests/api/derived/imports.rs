//! Where derived types may live, and the ways to import them.

use super::{Expr, PEEP, call, neg, var};

mod syntax {
    #[derive(Debug, PartialEq, trim::Sort)]
    pub(super) enum Statement {
        Skip,
        Print(super::Expr),
        Group(Program),
    }

    #[derive(Debug, PartialEq, trim::Sort)]
    #[trim(sort = "Code", name = "{_}")]
    pub(super) struct Program {
        private: Vec<Statement>,
    }

    pub(super) fn program(private: impl Into<Vec<Statement>>) -> Program {
        Program {
            private: private.into(),
        }
    }
}

use syntax::{Statement, program};

trim::trim! {
    use PEEP;
    use syntax::{Program, Statement};
    fmod TIDY is
      including PEEP + Program .
      op normalize : Code -> Code .
      vars Before After : List{Statement} . var S : Statement .
      eq {Before Skip After} = {Before After} .
      eq Group({S}) = S .
    endfm
}

#[test]
fn types_may_refer_to_each_other_across_modules_and_invocations() {
    let group = || program([Statement::Skip, Statement::Print(neg(neg(var("x"))))]);
    let value = program([Statement::Group(group()), Statement::Skip]);
    let normal = program([Statement::Print(var("x"))]);
    assert_eq!(TIDY::normalize(&value).unwrap(), normal);
    assert_eq!(TIDY::normalize(value).unwrap(), normal);
    assert_eq!(TIDY::normalize(call("id", [var("y")])).unwrap(), var("y"));
}

#[test]
fn an_operator_called_normalize_gets_a_longer_name() {
    let code: TIDY::Code = "{Skip}".parse().unwrap();
    assert_eq!(TIDY::normalize_code(code).to_string(), "normalize({Skip})");
}

#[test]
fn a_reducer_refuses_a_type_that_its_module_lacks() {
    let error = PEEP::reducer().normalize(Statement::Skip).unwrap_err();
    assert_eq!(error.kind(), trim::ErrorKind::WrongModule);
}

#[test]
fn an_import_may_rename_constructors_and_give_them_axioms() {
    #[derive(Debug, PartialEq, trim::Sort)]
    enum Word {
        Letter(char),
        Join(Box<Word>, Box<Word>),
    }

    trim::trim! {
        use Word;
        obj WORDS is
          protecting Word * (op Join to _;_) .
          op _;_ : Word Word -> Word [assoc] .
          eq Letter("a") ; Letter("a") = Letter("b") .
        endo
    }

    let join = |left, right| Word::Join(Box::new(left), Box::new(right));
    let [x, a, again, y] = ['x', 'a', 'a', 'y'].map(Word::Letter);
    let normal = WORDS::normalize(join(join(x, a), join(again, y))).unwrap();
    let [x, b, y] = ['x', 'b', 'y'].map(Word::Letter);
    assert_eq!(normal, join(x, join(b, y)));
}
