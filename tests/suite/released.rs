//! A client of the first release, commit 310ba82. It uses each item that was public there, and never changes.

use num_bigint::BigInt;
use polydet::{Error, ErrorKind, Expression, Matrix, Method, Options, Result, SimdLevel, Term};

#[test]
fn the_signatures_stand() {
    let _: fn(&Matrix, &Options) -> Result<Expression> = polydet::det;
    let _: fn(&Matrix, &str, &Options) -> Result<Expression> = polydet::charpoly;
    let _: fn(&Matrix, &Matrix, &Options) -> Result<Matrix> = polydet::solve;
    let _: fn(&Expression, &Expression, &str, &Options) -> Result<Expression> = polydet::resultant;
    let _: fn(&Expression, &str, &Options) -> Result<Expression> = polydet::discriminant;
    let _: fn(&Expression, &Expression, &str, &Options) -> Result<[Expression; 3]> = polydet::bezout;
    fn is_plain_data<T: Clone + std::fmt::Debug + std::fmt::Display + Send + Sync + 'static>() {}
    is_plain_data::<Expression>();
    is_plain_data::<Matrix>();
    is_plain_data::<Error>();
    assert_eq!((Method::default().name(), SimdLevel::Avx2.name()), ("auto".into(), "avx2"));
}

#[test]
fn every_function_gives_what_it_gave() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let mut options = Options::default();
    (options.threads, options.pin, options.simd, options.method) = (Some(2), false, SimdLevel::Baseline, Method::Auto);
    (options.early_stop, options.memory, options.weights) = (false, Some(1 << 30), Vec::new());

    let matrix: Matrix = "[[x, 1/2], [y, 1/(x - 1)]]".parse()?;
    let det = polydet::det(&matrix, &options)?;
    assert_eq!(format!("{det:>32}|{det:?}"), "      (-x*y + 2*x + y)/(2*x - 2)|(-x*y + 2*x + y)/(2*x - 2)");
    let below: Vec<Term> = vec![(2.into(), vec![1, 0]), ((-2).into(), vec![0, 0])];
    assert_eq!(
        (det.variables(), det.numerator().len(), det.denominator()),
        (&["x".to_owned(), "y".to_owned()][..], 3, below)
    );
    assert_eq!(Matrix::from_rows(&matrix.to_rows()?)?.to_string(), "[[x, 1/2], [y, (1)/(x - 1)]]");

    let numbers = Matrix::from_rows(
        &[[2, 1], [1, 3]].map(|row| row.map(|entry| Expression::from(BigInt::from(entry))).to_vec()),
    )?;
    assert_eq!(polydet::charpoly(&numbers, "t", &options)?.to_string(), "t^2 - 5*t + 5");
    let solution = polydet::solve(&numbers, &"[1, 2]".parse()?, &options)?;
    assert_eq!((solution.shape(), solution.to_string()), ((2, 1), "[[1/5], [3/5]]".into()));

    let (f, g): (Expression, Expression) = ("a*x^2 + b*x + c".parse()?, "x - 2".parse()?);
    assert_eq!(polydet::resultant(&f, &g, "x", &options)?.to_string(), "4*a + 2*b + c");
    assert_eq!(polydet::discriminant(&f, "x", &options)?.to_string(), "-4*a*c + b^2");
    assert_eq!(
        polydet::bezout(&f, &g, "x", &options)?.map(|part| part.to_string()),
        ["1", "-a*x - 2*a - b", "4*a + 2*b + c"]
    );

    assert_eq!(polydet::det(&solution, &options).unwrap_err().kind(), ErrorKind::Input);
    assert_eq!("9^9^9^9".parse::<Expression>().unwrap_err().kind(), ErrorKind::Limit);
    Ok(())
}
