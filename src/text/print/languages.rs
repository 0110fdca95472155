//! How the languages of the code formats spell names, numbers and functions.

use super::formula::{Binding, Phrase, Syntax};
use super::{Format, names};
use crate::domain::atom::POWER;
use crate::formula::{AT_LEAST_ONE, PI, UNIT, to_float};
use crate::integer::Rational;
use rustc_hash::FxHashSet;

/// What the code of every language names itself, and the functions that it calls.
const TAKEN: &str =
    "formula work out abs sqrt exp log sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh atan2 max";
/// With the macros of the headers that are included, and those that compilers add.
const TAKEN_IN_C: &str = "alignas alignof asm auto bool break case char const constexpr continue default do double else enum \
    extern false float for goto if inline int long nullptr register restrict return short signed sizeof static \
    static_assert struct switch thread_local true typedef typeof typeof_unqual union unsigned void volatile while \
    I complex imaginary linux unix i386 math_errhandling NAN INFINITY HUGE HUGE_VAL HUGE_VALF HUGE_VALL MAXFLOAT M_E M_LOG2E \
    M_LOG10E M_LN2 M_LN10 M_PI M_PI_2 M_PI_4 M_1_PI M_2_PI M_2_SQRTPI M_SQRT2 M_SQRT1_2 FP_NAN FP_INFINITE FP_ZERO \
    FP_SUBNORMAL FP_NORMAL FP_ILOGB0 FP_ILOGBNAN MATH_ERRNO MATH_ERREXCEPT NULL RAND_MAX MB_CUR_MAX EXIT_FAILURE \
    EXIT_SUCCESS BIG_ENDIAN LITTLE_ENDIAN PDP_ENDIAN BYTE_ORDER FD_SETSIZE NFDBITS WNOHANG WUNTRACED WSTOPPED WEXITED \
    WCONTINUED WNOWAIT calloc free abort index fabs fmax pow creal cabs cpow csqrt cexp clog csin ccos ctan csinh ccosh \
    ctanh casin cacos catan casinh cacosh catanh";
const TAKEN_IN_NUMPY: &str = "False None True and as assert async await break class continue def del elif else except \
    finally for from global if import in is lambda nonlocal not or pass raise return try while with yield numpy like sum";
const TAKEN_IN_JULIA: &str = "baremodule begin break catch const continue do else elseif end export false finally for \
    function global if import in isa let local macro module quote return struct true try using where while ccall cglobal \
    im real float convert promote_type typeof zero zeros reshape permutedims Scalar Float64 ComplexF64";
const TAKEN_IN_FORTRAN: &str = "dp formulas answer real cmplx kind reshape transpose";
const TAKEN_IN_RUST: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self Self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield None Some Ok Err Complex64 f64";
/// Fortran allows 63 letters, and a line must hold a name after its place for a break.
const FORTRAN_NAME_LEN: usize = 48;

/// Distinct and valid. `further` are names that the code itself takes.
pub fn argument_names(format: Format, variables: &[String], further: &str) -> Vec<String> {
    let own = match format {
        Format::C => TAKEN_IN_C,
        Format::Numpy => TAKEN_IN_NUMPY,
        Format::Julia => TAKEN_IN_JULIA,
        Format::Fortran => TAKEN_IN_FORTRAN,
        _ => TAKEN_IN_RUST,
    };
    let taken = format!("{TAKEN} {own} {further}");
    let mut spelled = names::identifiers(variables, &taken, |_| false);
    if format == Format::Fortran {
        // It does not tell capitals from small letters.
        let mut used = FxHashSet::from_iter(taken.split_ascii_whitespace().map(String::from));
        for name in &mut spelled {
            name.truncate(FORTRAN_NAME_LEN);
            let stem = name.clone();
            for number in 2.. {
                if used.insert(name.to_lowercase()) {
                    break;
                }
                *name = format!("{stem}_v{number}");
            }
        }
    }
    spelled
}

pub struct Language {
    pub format: Format,
    pub is_complex: bool,
    pub arguments: Vec<String>,
    /// What the names of intermediate values start with. Without it they lie in the array `work`, after the arguments.
    pub stem: Option<String>,
}

impl Language {
    pub fn scalar_type(&self) -> &'static str {
        match (self.format, self.is_complex) {
            (Format::C, false) => "double",
            (Format::C, true) => "double complex",
            (Format::Fortran, false) => "real(dp)",
            (Format::Fortran, true) => "complex(dp)",
            (Format::Julia, false) => "Float64",
            (Format::Julia, true) => "ComplexF64",
            (Format::Numpy, false) => "numpy.float64",
            (Format::Numpy, true) => "numpy.complex128",
            (_, false) => "f64",
            (_, true) => "Complex64",
        }
    }

    /// The place counts from 0.
    pub fn element(&self, array: &str, place: usize) -> String {
        match self.format {
            Format::Fortran => format!("{array}({})", place + 1),
            Format::Julia => format!("{array}[{}]", place + 1),
            Format::Numpy => format!("{array}[..., {place}]"),
            _ => format!("{array}[{place}]"),
        }
    }

    pub fn literal(&self, value: f64) -> String {
        match (self.format, self.is_complex) {
            (Format::Fortran, false) => format!("{value:?}_dp"),
            (Format::Fortran, true) => format!("({value:?}_dp, 0.0_dp)"),
            (Format::Rust, true) => format!("Complex64::from({value:?})"),
            _ => format!("{value:?}"),
        }
    }

    /// Adding a complex zero turns an imaginary part of −0 into +0, which is the principal side of a cut.
    fn on_upper_side(&self, argument: Phrase) -> Phrase {
        let zero = match self.format {
            _ if !self.is_complex => return argument,
            Format::C => "(double complex)0".into(),
            Format::Numpy => "0j".into(),
            Format::Julia => "zero(Scalar)".into(),
            _ => self.literal(0.0),
        };
        Phrase(format!("{} + {zero}", argument.0), Binding::Sum)
    }

    fn real_part(&self, value: &str) -> String {
        match self.format {
            _ if !self.is_complex => value.into(),
            Format::C => format!("creal({value})"),
            Format::Numpy => format!("numpy.real({value})"),
            Format::Rust => format!("({value}).re"),
            _ => format!("real({value})"),
        }
    }

    fn magnitude(&self, value: &str) -> String {
        match (self.format, self.is_complex) {
            (Format::C, false) => format!("fabs({value})"),
            (Format::C, true) => format!("cabs({value})"),
            (Format::Numpy, _) => format!("numpy.abs({value})"),
            (Format::Rust, false) => format!("f64::abs({value})"),
            (Format::Rust, true) => format!("Complex64::norm({value})"),
            _ => format!("abs({value})"),
        }
    }

    /// A real value as one of the code's type.
    fn of_real(&self, value: String) -> String {
        match self.format {
            Format::Rust if self.is_complex => format!("Complex64::from({value})"),
            Format::Fortran if self.is_complex => format!("cmplx({value}, kind=dp)"),
            _ => value,
        }
    }

    fn elementary(&self, function: &str) -> String {
        match self.format {
            Format::C if self.is_complex => format!("c{function}"),
            Format::Numpy if function.starts_with('a') => format!("numpy.arc{}", &function[1..]),
            Format::Numpy => format!("numpy.{function}"),
            Format::Rust => format!("{}::{}", self.scalar_type(), if function == "log" { "ln" } else { function }),
            _ => function.into(),
        }
    }
}

impl Syntax for Language {
    fn is_associative(&self) -> bool {
        false
    }

    fn number(&self, number: &Rational) -> Phrase {
        Phrase(self.literal(to_float(number)), Binding::Operand)
    }

    fn variable(&self, place: usize) -> String {
        if self.stem.is_some() { self.arguments[place].clone() } else { self.element("work", place) }
    }

    fn slot(&self, slot: usize) -> String {
        match &self.stem {
            Some(stem) => format!("{stem}{}", slot + 1),
            None => self.element("work", self.arguments.len() + slot),
        }
    }

    fn call(&self, function: &str, mut arguments: Vec<Phrase>) -> Phrase {
        if ["sqrt", "log", POWER, "asin", "acos", "acosh", "atanh"].contains(&function) {
            let first = self.on_upper_side(arguments.remove(0));
            arguments.insert(0, first);
        }
        let texts = Vec::from_iter(arguments.iter().map(|argument| argument.0.as_str()));
        let by_format = |[c, numpy, julia, fortran, rust]: [&'static str; 5]| match self.format {
            Format::C => c,
            Format::Numpy => numpy,
            Format::Julia => julia,
            Format::Fortran => fortran,
            _ => rust,
        };
        let text = match (function, &texts[..]) {
            (PI, _) => self.literal(std::f64::consts::PI),
            (UNIT, _) => by_format(["I", "1j", "im", "(0.0_dp, 1.0_dp)", "Complex64::I"]).into(),
            ("abs", [x]) => self.of_real(self.magnitude(x)),
            (AT_LEAST_ONE, [x]) => {
                let larger = by_format(["fmax(1.0", "numpy.maximum(1.0", "max(1.0", "max(1.0_dp", "f64::max(1.0"]);
                self.of_real(format!("{larger}, {})", self.magnitude(x)))
            }
            ("atan2", [y, x]) => {
                let name = by_format(["atan2", "numpy.arctan2", "atan", "atan2", "f64::atan2"]);
                self.of_real(format!("{name}({}, {})", self.real_part(y), self.real_part(x)))
            }
            (POWER, [base, exponent]) => match self.format {
                Format::Julia => format!("(({base})^({exponent}))"),
                Format::Fortran => format!("(({base})**({exponent}))"),
                Format::Numpy => format!("numpy.power({base}, {exponent})"),
                Format::Rust if self.is_complex => format!("Complex64::powc({base}, {exponent})"),
                Format::Rust => format!("f64::powf({base}, {exponent})"),
                _ => format!("{}({base}, {exponent})", self.elementary("pow")),
            },
            _ => format!("{}({})", self.elementary(function), texts.join(", ")),
        };
        Phrase(text, Binding::Operand)
    }
}
