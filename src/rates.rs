//! The cost model's rates. A method counts its operations, and these turn the counts into time.
//!
//! They steer the choice of method and nothing else, so a rate that is off by half costs speed and never exactness.
//! They are constants, so that a choice is the same on every machine of one SIMD level. A profile scales only the
//! times that a plan shows.

macro_rules! rates {
    ($($name:ident = $seconds:expr, $unit:literal;)*) => {
        /// Seconds on one core of a recent x86-64 processor.
        pub struct Rates {
            $(#[doc = concat!("For ", $unit, ".")] pub $name: f64,)*
        }

        pub const SECONDS: Rates = Rates { $($name: $seconds,)* };

        /// Each rate's name, its seconds, and the work that they are for.
        pub const LISTED: &[(&str, f64, &str)] = &[$((stringify!($name), SECONDS.$name, $unit),)*];
    };
}

rates! {
    // Lanes.
    lane_product_avx512 = 0.06e-9, "one multiply-add in one lane, with AVX-512";
    lane_product_avx2 = 0.10e-9, "the same with AVX2";
    lane_product_baseline = 0.27e-9, "the same with SSE2 or NEON";
    lane_product_scalar = 0.50e-9, "the same without vectors";
    lane_product_shared = 0.08e-9, "the same in a job with shards, which must be planned alike on every machine";
    lane_product_uncached = 0.22e-9, "the same, at least, if an operand comes from memory";
    lane_product_in_transform = 0.045e-9, "the same within the transforms of a long product";
    prime_setup = 7e-7, "finding one prime and its constants";
    splitting_trial = 3e-6, "testing whether relations split modulo a prime, for each unit of their degree";

    // Long integers.
    word_product = 5e-9, "the product of two integers that fit a word";
    long_operation = 5e-8, "any operation on long integers, beside its limbs";
    limb_product = 1.1e-9, "one pair of limbs in a product without transforms";
    limb_packing = 4e-9, "moving one limb into and out of a transform";
    limb_reduction = 1.2e-9, "reducing one limb modulo one prime, without lanes";
    gcd_limb_pair = 1.28e-8, "one pair of limbs in a rational reconstruction";
    crt_integer = 40e-9, "one integer of a CRT, beside its primes";
    crt_residue = 4e-9, "one residue of a CRT";
    crt_residue_pair = 0.08e-9, "one pair of primes in a leaf of the CRT's tree";
    crt_table = 8e-7, "the tables of a CRT, for one prime";
    // Lifting.
    lifting_step = 2e-6, "one step, beside its rows";
    lifting_row = 12e-9, "one row of one plane of digits in a step";
    short_residual = 30e-9, "updating one entry of a residual that fits a word";
    long_residual = 250e-9, "updating one that does not, beside its planes";
    residual_plane = 8e-9, "one plane of such an entry";
    short_limb = 2e-9, "carrying and packing one 16-bit limb of a vector";
    lifted_part = 4e-9, "converting one entry of a vector to one prime of a base, beside its products";
    lifting_entry = 8e-8, "cutting one entry of a matrix into planes";
    reconstruction_step_pair = 4e-9, "one pair of steps in the reconstruction of a solution";
    krylov_entry = 3e-7, "one entry of a Krylov matrix, beside its digits";
    krylov_digit = 1.5e-8, "one digit of such an entry";
    solution_entry = 4e-6, "reducing and printing one unknown, beside its digits";
    // Polynomials.
    solution_term = 8e-7, "cancelling, checking and printing one term of a linear system's solution, beside its digits";
    solution_term_residue = 3.5e-7, "the same for each prime that its coefficient takes";
    term_product = 5e-9, "the product of two short terms, summed in a table";
    key_word = 2e-9, "one word of the key in such a product";
    sorted_term_product = 6e-8, "a product of two terms in a product that is then sorted and divided";
    rescaled_term_product = 1.5e-7, "a product of two terms in reducing one polynomial by another";
    sorted_term = 3e-7, "copying and sorting one term";
    stored_term = 2.5e-8, "moving one term out of a table";
    finished_term = 2.4e-7, "sorting, checking and printing one term of a result";
    interpolated_term = 1e-7, "the same for one point of an interpolation, or reading one term of its input";
    kronecker_cell = 4e-8, "packing and unpacking one coefficient of a dense product";
    polynomial_operation = 1e-6, "any operation on polynomials, beside their terms";
    scanned_entry = 2e-8, "looking at one entry in the search for a pivot";
    dense_place = 1e-6, "one place of a matrix of fractions in a dense method, before it eliminates";
    sparse_update = 2e-8, "one update in the search for a sparse elimination";
    minor_source = 1.5e-7, "the bookkeeping for one way to reach one minor";
    sampled_factor = 3e-8, "one factor of one sampled term of a minor";
    alternative_plan = 5e-5, "planning one more way to do a tiny job";
    support_search = 4e-7, "finding a support, divided by the cube of the number of variables";
    congruent_point = 8e-9, "testing one point of a lower set for the congruences";
    peeled_term = 5e-8, "taking one term out of its bins";
    tree_edge = 5e-7, "one edge of the tree of a lower set";
    scalar_product = 3e-9, "one multiply-add modulo a 60-bit prime, without lanes";
    tree_node = 4e-8, "one node at one level of a product tree, in a Vandermonde system";
    root_level = 1.5e-6, "the same in finding the roots of a recurrence";
    monomial_power = 2e-8, "one variable of one term, in finding its coefficient modulo a prime";
    recurrence_term = 6e-8, "one term of a sequence in the search for its recurrence, apart from the pairs below";
    recurrence_pair = 2e-10, "one such term and one coefficient of the recurrence";
    fraction_probe = 5e-7, "one probe's share in finding a denominator";
    fraction_term = 2.5e-7, "one term of a fraction modulo one prime";
    line_pair = 2e-8, "one pair of points in finding the degrees along a line";
    factored_byte = 1e-7, "factoring an expanded result, for each byte that finding it takes";
    substituted_word = 3e-8, "one word of a product in the substitution of a solution";
    groebner_term = 1e-7, "one operation on a term in a Gröbner basis";
    // The generic discriminant.
    recurrence_coefficient = 4e-9, "one coefficient, beside its multiply-adds";
    pass_coefficient = 5e-9, "one coefficient in one modular pass";
    audited_coefficient = 1e-9, "one coefficient at one point of the check";
    disk_byte = 1.0 / 6e8, "writing or reading one byte";
    checkpoint = 2e-3, "writing a checkpoint, beside its bytes";
}

macro_rules! costs {
    ($($name:ident = $cost:expr, $unit:literal;)*) => {
        /// Work in the multiply-adds of a typical kernel, which the SIMD level's rate turns into seconds. For work
        /// without lanes they are those of `SECONDS.scalar_product`.
        pub struct Costs {
            $(#[doc = concat!("For ", $unit, ".")] pub $name: f64,)*
        }

        pub const COST: Costs = Costs { $($name: $cost,)* };
    };
}

costs! {
    // Sampling.
    sampled_term = 2.0, "one term of an input at one point";
    table_entry = 5.0, "one entry of a power table";
    sampled_word = 40.0, "moving one coordinate or one output";
    reduced_digit = 3.0, "reducing one digit of a coefficient, with the lanes along the coefficients";
    sampled_prime = 1.2e5, "starting a round of points";
    pointwise_call = 1e4, "handing one lane to scalar code";
    orbit = 1e6, "the relations on one orbit of a map";
    inversion = 600.0, "inverting one vector";
    // Dense interpolation.
    scalar_operation = 12.0, "one operation without lanes";
    grid_term = 1.3, "one term of an input at one point of a lower set";
    twisted_value = 4.0, "one value that goes into a transform across points";
    butterfly = 3.2, "that value at one level of the transform";
    grid_prefix = 3000.0, "starting the points that share their outer coordinates";
    axis_node = 150.0, "one node of an axis, in scalar operations";
    axis_setup = 3000.0, "one axis, in scalar operations";
    // Dense matrices modulo one prime.
    word_product = 5.0, "one product of residues modulo a prime that does not fit a lane";
    row_product = 6.0, "one product in eliminating one row at a time";
    eliminated_entry = 110.0, "one entry of a large elimination, beside its products";
    eliminated_row = 8000.0, "one of its pivots";
    series_entry = 200.0, "one entry of a vector in a step of lifting a power series, beside its products";
    series_row = 6000.0, "starting that vector";
    series_node_pair = 2000.0, "one entry of the tables that convert between its points";
    // Sparse elimination.
    taped_word = 1.0, "one word of the code of a straight-line program";
    replayed_update = 2.0, "one update of a recorded elimination";
    replayed_entry = 16.0, "one entry of its factors";
    replayed_pivot = 55.0, "one of its pivots";
    dense_block_entry = 150.0, "moving one entry of the dense block that it leaves";
    euclid_pair = 5.0, "one pair of coefficients in Euclid's algorithm on one point's polynomials";
    power_bit = 12.0, "one bit of the exponent in raising a resultant to a power";
    // Dense elimination of one large matrix.
    echelon_entry = 250.0, "one entry in finding the reduced echelon form, beside the products";
    echelon_row = 8000.0, "one row there";
    // Polynomials in one variable.
    lane_convolution_pair = 0.8, "one product of coefficients without transforms, modulo a prime of the lanes";
    word_convolution_pair = 12.0, "the same modulo a longer prime";
    // Characteristic polynomials.
    danilevsky_cube = 3.5, "Danilevsky's method, divided by the cube of the order";
    danilevsky_row = 650.0, "one row in that method";
    hessenberg_cube = 1.4, "the Hessenberg method with a matrix in each lane, divided by the cube of the order";
    hessenberg_entry = 22.0, "one entry in that method";
    hessenberg_row = 150.0, "one row in that method";
    cached_hessenberg_cube = 1.2, "the Hessenberg method on one large matrix, divided by the cube of the order";
    uncached_hessenberg_cube = 3.5, "the same if the matrix does not fit the cache";
    large_hessenberg_entry = 380.0, "one entry of that large matrix";
    low_rank_entry = 60.0, "one entry of a matrix of low rank, beside the products of elimination";
    horner_entry = 1.5, "one entry of a matrix in a step of Horner's rule";
    horner_row = 8.0, "finishing one row there";
    sparse_product_entry = 1.2, "one entry of a sparse matrix's product with a vector";
    sparse_product_row = 5.0, "one row of that product";
    // Number fields.
    embedded_operand = 3.0, "one operand of an input in one embedding";
    embedded_input = 10.0, "reducing that input";
    // The generic discriminant.
    recurrence_word = 45.0, "the low word of one coefficient";
    recurrence_digit = 20.0, "each 16-bit digit above that word";
    // Without lanes.
    sparse_lifting_pivot = 20.0, "one pivot of sparse factors in a step of lifting, beside their entries";
    sparse_lifting_unknown = 10.0, "one unknown in that step";
    plane_coefficient = 30.0, "one coefficient of a plane in factoring from values, beside its interpolation";
    plane_pair = 0.1, "the same for each other plane of its stage";
}
