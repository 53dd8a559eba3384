//! Arithmetic on numbers and names, such as `ambient + 0.5 * impact * cosd(angle)^2`.
//!
//! A power binds tighter than a sign and groups to the right, as on paper: `-a^2` is `-(a^2)`.

use super::InputError;

/// Brackets, signs and powers within one another. It bounds the depth of every recursion over a [`Term`].
const DEEPEST: usize = 32;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression {
    root: Term,
    names: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Number(f64),
    /// An index into [`Expression::names`].
    Name(usize),
    Sum(Vec<Term>),
    /// Each factor, and whether it divides. A minus sign is a factor of −1.
    Product(Vec<(Term, bool)>),
    Call(Function, Vec<Term>),
}

/// A function by its name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Function {
    pub(crate) name: &'static str,
    rule: Rule,
}

#[derive(Clone, Copy, Debug)]
enum Rule {
    One(fn(f64) -> f64),
    Two(fn(f64, f64) -> f64),
    /// Of two arguments or more.
    Many(fn(f64, f64) -> f64),
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

const FUNCTIONS: [(&str, Rule); 26] = [
    ("sqrt", Rule::One(f64::sqrt)),
    ("exp", Rule::One(f64::exp)),
    ("ln", Rule::One(f64::ln)),
    ("log", Rule::One(f64::ln)),
    ("log10", Rule::One(f64::log10)),
    ("abs", Rule::One(f64::abs)),
    ("min", Rule::Many(|a, b| if a < b || a.is_nan() { a } else { b })),
    ("max", Rule::Many(|a, b| if a > b || a.is_nan() { a } else { b })),
    ("pow", Rule::Two(f64::powf)),
    ("sin", Rule::One(f64::sin)),
    ("cos", Rule::One(f64::cos)),
    ("tan", Rule::One(f64::tan)),
    ("sind", Rule::One(|degrees| degrees.to_radians().sin())),
    ("cosd", Rule::One(|degrees| degrees.to_radians().cos())),
    ("tand", Rule::One(|degrees| degrees.to_radians().tan())),
    ("asin", Rule::One(f64::asin)),
    ("acos", Rule::One(f64::acos)),
    ("atan", Rule::One(f64::atan)),
    ("atan2", Rule::Two(f64::atan2)),
    ("sinh", Rule::One(f64::sinh)),
    ("cosh", Rule::One(f64::cosh)),
    ("tanh", Rule::One(f64::tanh)),
    ("radians", Rule::One(f64::to_radians)),
    ("degrees", Rule::One(f64::to_degrees)),
    ("cbrt", Rule::One(f64::cbrt)),
    ("hypot", Rule::Two(f64::hypot)),
];

impl Function {
    fn named(name: &str) -> Result<Self, InputError> {
        let found = FUNCTIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        found.map(|&(name, rule)| Self { name, rule }).ok_or_else(|| {
            InputError::new(format!("`{name}` is not a known function"))
                .suggest(name, FUNCTIONS.map(|(known, _)| known))
        })
    }

    fn call(self, arguments: Vec<Term>) -> Result<Term, InputError> {
        let wanted = match (self.rule, arguments.len()) {
            (Rule::One(_), 1) | (Rule::Two(_), 2) | (Rule::Many(_), 2..) => {
                return Ok(Term::Call(self, arguments));
            }
            (Rule::One(_), _) => "one argument",
            (Rule::Two(_), _) => "two arguments",
            (Rule::Many(_), _) => "two arguments or more",
        };
        Err(InputError::new(format!("`{}` takes {wanted}", self.name)))
    }
}

fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether an expression can refer to `name`.
pub(crate) fn is_name(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit()) && name.chars().all(is_name_character)
}

impl Expression {
    /// The error has no place.
    pub(crate) fn parse(text: &str) -> Result<Self, InputError> {
        let mut parser = Parser { rest: text.trim(), names: Vec::new() };
        let root = parser.sum(0)?;
        match parser.rest {
            "" => Ok(Self { root, names: parser.names }),
            _ => Err(parser.unexpected()),
        }
    }

    /// Each name that it refers to, once.
    pub(crate) fn names(&self) -> &[String] {
        &self.names
    }

    pub(crate) fn root(&self) -> &Term {
        &self.root
    }

    /// Its value, given the `value` of each name by its index in [`Expression::names`].
    pub(crate) fn evaluate(&self, value: &dyn Fn(usize) -> f64) -> f64 {
        self.root.evaluate(value)
    }

    /// Makes `cos(angle)` the cosine of the name with the index `angle`, which is in degrees. Any other argument with
    /// it in must show that it is in radians.
    pub(crate) fn take_in_degrees(&mut self, angle: usize) -> Result<(), InputError> {
        let pi = self.names.iter().position(|name| name == "pi");
        self.root.take_in_degrees(angle, pi)
    }
}

impl Term {
    pub(crate) fn evaluate(&self, value: &dyn Fn(usize) -> f64) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Name(index) => value(*index),
            Self::Sum(terms) => terms.iter().map(|term| term.evaluate(value)).sum(),
            Self::Product(factors) => factors.iter().fold(1.0, |product, (factor, divides)| {
                let factor = factor.evaluate(value);
                if *divides { product / factor } else { product * factor }
            }),
            Self::Call(function, arguments) => {
                let first = arguments[0].evaluate(value);
                match function.rule {
                    Rule::One(rule) => rule(first),
                    Rule::Two(rule) | Rule::Many(rule) => {
                        arguments[1..].iter().map(|term| term.evaluate(value)).fold(first, rule)
                    }
                }
            }
        }
    }

    /// Whether it, or any term within it, passes the `test`.
    pub(crate) fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Number(_) | Self::Name(_) => false,
                Self::Sum(terms) | Self::Call(_, terms) => terms.iter().any(|term| term.any(test)),
                Self::Product(factors) => factors.iter().any(|(factor, _)| factor.any(test)),
            }
    }

    fn take_in_degrees(&mut self, angle: usize, pi: Option<usize>) -> Result<(), InputError> {
        let converts = |term: &Self| match term {
            Self::Name(index) => Some(*index) == pi,
            Self::Call(function, _) => function.name == "radians",
            _ => false,
        };
        let terms = match self {
            Self::Number(_) | Self::Name(_) => return Ok(()),
            Self::Product(factors) => {
                return factors
                    .iter_mut()
                    .try_for_each(|(term, _)| term.take_in_degrees(angle, pi));
            }
            Self::Call(function, terms) if ["sin", "cos", "tan"].contains(&function.name) => {
                let in_degrees = format!("{}d", function.name);
                if terms[0] == Self::Name(angle) {
                    *function = Function::named(&in_degrees)?;
                } else if terms[0].any(&|term| *term == Self::Name(angle))
                    && !terms[0].any(&converts)
                {
                    let message =
                        format!("`{}` takes radians, but the angle is in degrees", function.name);
                    return Err(InputError::new(message)
                        .with_cure(format!("write `{in_degrees}`, or `radians(angle)`")));
                }
                terms
            }
            Self::Sum(terms) | Self::Call(_, terms) => terms,
        };
        terms.iter_mut().try_for_each(|term| term.take_in_degrees(angle, pi))
    }
}

struct Parser<'a> {
    /// What is still to be read, with no space in front.
    rest: &'a str,
    names: Vec<String>,
}

type Parsed = Result<Term, InputError>;

impl<'a> Parser<'a> {
    /// Passes `token`, if it comes next.
    fn take(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    fn unexpected(&self) -> InputError {
        let fault = match self.rest {
            "" => "it ends too soon".into(),
            rest => format!("`{}` is not expected", super::error::shortened(rest)),
        };
        InputError::new(fault).with_cure(
            "write it in SI units without the unit, as in 1.2e4 or \"2 * (radius + 0.01)\"",
        )
    }

    fn sum(&mut self, depth: usize) -> Parsed {
        let mut terms = vec![self.product(depth)?];
        // The sign stays with the term that it starts.
        while self.rest.starts_with(['+', '-']) {
            terms.push(self.product(depth)?);
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { Term::Sum(terms) })
    }

    fn product(&mut self, depth: usize) -> Parsed {
        let (mut factors, mut divides) = (Vec::new(), false);
        loop {
            factors.extend(self.sign().map(|minus| (minus, false)));
            factors.push((self.power(depth)?, divides));
            divides = self.take("/");
            if !divides && !self.take("*") {
                return Ok(if factors.len() == 1 {
                    factors.remove(0).0
                } else {
                    Term::Product(factors)
                });
            }
        }
    }

    /// The factor −1, if the signs that come next amount to it.
    fn sign(&mut self) -> Option<Term> {
        let mut is_negative = false;
        while self.rest.starts_with(['+', '-']) {
            is_negative ^= self.advance(1) == "-";
        }
        is_negative.then_some(Term::Number(-1.0))
    }

    fn power(&mut self, depth: usize) -> Parsed {
        if depth > DEEPEST {
            return Err(InputError::new(format!("it is nested more than {DEEPEST} deep")));
        }
        let base = self.operand(depth)?;
        if !self.take("^") && !self.take("**") {
            return Ok(base);
        }
        let exponent = match (self.sign(), self.power(depth + 1)?) {
            (Some(minus), size) => Term::Product(vec![(minus, false), (size, false)]),
            (None, exponent) => exponent,
        };
        Function::named("pow")?.call(vec![base, exponent])
    }

    fn operand(&mut self, depth: usize) -> Parsed {
        if self.take("(") {
            let inner = self.sum(depth + 1)?;
            return if self.take(")") { Ok(inner) } else { Err(self.unexpected()) };
        }
        if self.rest.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            return self.number();
        }
        let name =
            self.advance(self.rest.find(|c| !is_name_character(c)).unwrap_or(self.rest.len()));
        if name.is_empty() {
            return Err(self.unexpected());
        }
        if self.take("(") {
            let (function, mut arguments) = (Function::named(name)?, vec![self.sum(depth + 1)?]);
            while self.take(",") {
                arguments.push(self.sum(depth + 1)?);
            }
            return if self.take(")") { function.call(arguments) } else { Err(self.unexpected()) };
        }
        let known = self.names.iter().position(|known| known == name);
        Ok(Term::Name(known.unwrap_or_else(|| {
            self.names.push(name.into());
            self.names.len() - 1
        })))
    }

    fn number(&mut self) -> Parsed {
        let mut rest = self.rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        }
        let length = self.rest.len() - rest.len();
        let number = self.rest[..length].parse().map_err(|_| self.unexpected())?;
        self.advance(length);
        Ok(Term::Number(number))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::input::damage;

    /// With 3 for every name.
    fn value(text: &str) -> Result<f64, InputError> {
        Expression::parse(text).map(|expression| expression.evaluate(&|_| 3.0))
    }

    #[test]
    fn operators_bind_as_on_paper() {
        let cases = [
            ("1 + 2 * a", 7.0),
            ("(1 + 2) * a", 9.0),
            ("10 - 4 - a", 3.0),
            ("36 / 6 / a", 2.0),
            ("36 / -6 * a", -18.0),
            ("-a^2", -9.0),
            ("2^a**2", 512.0),
            ("2^-1 * 4", 2.0),
            ("1 - -a", 4.0),
            ("1.5e-1 + .85", 1.0),
            ("max(1, a, 2) + min(a, -1) + abs(-a)", 5.0),
            ("sqrt(a^2 + 16) * exp(ln(2)) * log10(1e3)", 30.0),
            ("cosd(60) + SIN(radians(30))", 1.0),
        ];
        for (text, expected) in cases {
            assert!((value(text).unwrap() - expected).abs() < 1e-13, "{text}");
        }
    }

    #[test]
    fn units_and_loose_operators_are_no_arithmetic() {
        let deep = "(".repeat(100_000);
        let texts = [
            "",
            "10 kPa",
            "10mm",
            "1,5",
            "(a + 1",
            "a)",
            "a *",
            "2(a)",
            "1e",
            "1.2.3",
            "sqr(4)",
            "min(1)",
            "exp(1, 2)",
            &deep,
        ];
        for text in texts {
            assert!(value(text).is_err(), "{text}");
        }
    }

    #[test]
    fn min_and_max_do_not_hide_an_undefined_value() {
        assert!(
            value("max(sqrt(-1), 0)").unwrap().is_nan()
                && value("min(0, ln(-1))").unwrap().is_nan()
        );
    }

    proptest! {
        #![proptest_config(damage::config())]

        #[test]
        fn a_damaged_expression_is_refused_or_has_a_value(bytes in damage::of(vec!["-max(a, 2e3)^-2 / (1 + sqrt(b)) ** 2".into()])) {
            if let Ok(expression) = Expression::parse(&String::from_utf8_lossy(&bytes)) {
                let names = expression.names();
                expression.evaluate(&|index| names[index].len() as f64);
            }
        }
    }
}
