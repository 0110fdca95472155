//! Plots as SVG.

use std::fmt::Write;

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 480.0;
const MARGIN: f64 = 64.0;
pub const COLOURS: [&str; 8] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a4fa3", "#555555"];

type Point = (f64, f64);

/// Axes with a grid, on which lines and dots are drawn in the data's own units.
pub struct Plot {
    svg: String,
    low: Point,
    high: Point,
    is_logarithmic: bool,
}

/// Round values in a range, at least `least_step` apart.
fn ticks(low: f64, high: f64, least_step: f64) -> impl Iterator<Item = f64> {
    let rough = ((high - low) / 8.0).max(least_step);
    let unit = 10f64.powf(rough.log10().floor());
    let step =
        [1.0, 2.0, 5.0].into_iter().map(|multiple| multiple * unit).find(|&step| step >= rough).unwrap_or(10.0 * unit);
    ((low / step).ceil() as i64..=(high / step).floor() as i64).map(move |index| index as f64 * step)
}

impl Plot {
    pub fn new(title: &str, labels: [&str; 2], low: Point, high: Point, least_x_step: f64) -> Self {
        let marks = [ticks(low.0, high.0, least_x_step).collect(), ticks(low.1, high.1, 0.0).collect()];
        Self::with_marks(title, labels, [low, high], marks, false)
    }

    /// Both axes go by powers of two, over at least the range from `least` to `most`.
    pub fn logarithmic(title: &str, labels: [&str; 2], least: f64, most: f64) -> Self {
        let marks =
            Vec::from_iter((least.log2().floor() as i32..=most.log2().ceil() as i32).map(|power| 2f64.powi(power)));
        let corners = [marks[0], marks[marks.len() - 1]].map(|mark| (mark, mark));
        Self::with_marks(title, labels, corners, [marks.clone(), marks], true)
    }

    fn with_marks(
        title: &str,
        labels: [&str; 2],
        [low, high]: [Point; 2],
        marks: [Vec<f64>; 2],
        is_logarithmic: bool,
    ) -> Self {
        let svg = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{HEIGHT}' viewBox='0 0 {WIDTH} {HEIGHT}' \
             font-family='sans-serif' font-size='13'>\n<rect width='100%' height='100%' fill='white'/>\n"
        );
        let mut plot = Self { svg, low, high, is_logarithmic };
        for &x in &marks[0] {
            plot.line(&[(x, low.1), (x, high.1)], "#e4e4e4", false);
            plot.text((plot.place((x, 0.0)).0, HEIGHT - MARGIN + 18.0), "middle", "", &(x as f32).to_string());
        }
        for &y in &marks[1] {
            plot.line(&[(low.0, y), (high.0, y)], "#e4e4e4", false);
            plot.text((MARGIN - 8.0, plot.place((0.0, y)).1 + 4.0), "end", "", &(y as f32).to_string());
        }
        plot.line(&[(low.0, high.1), low, (high.0, low.1)], "#333333", false);
        plot.text((WIDTH / 2.0, 36.0), "middle", "font-size='16'", title);
        plot.text((WIDTH / 2.0, HEIGHT - 20.0), "middle", "", labels[0]);
        plot.text((-HEIGHT / 2.0, 20.0), "middle", "transform='rotate(-90)'", labels[1]);
        plot
    }

    fn place(&self, (x, y): Point) -> Point {
        let scaled = |value: f64| if self.is_logarithmic { value.log2() } else { value };
        let share = |value: f64, low: f64, high: f64| (scaled(value) - scaled(low)) / (scaled(high) - scaled(low));
        (
            MARGIN + share(x, self.low.0, self.high.0) * (WIDTH - 2.0 * MARGIN),
            HEIGHT - MARGIN - share(y, self.low.1, self.high.1) * (HEIGHT - 2.0 * MARGIN),
        )
    }

    fn text(&mut self, (x, y): Point, anchor: &str, attributes: &str, text: &str) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        _ = writeln!(self.svg, "<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}' {attributes}>{text}</text>");
    }

    fn listed(&self, points: &[Point]) -> String {
        let places = points.iter().map(|&point| self.place(point));
        Vec::from_iter(places.map(|(x, y)| format!("{x:.1},{y:.1}"))).join(" ")
    }

    pub fn line(&mut self, points: &[Point], colour: &str, dashed: bool) {
        let points = self.listed(points);
        let dashes = if dashed { " stroke-dasharray='6 5'" } else { "" };
        _ = writeln!(
            self.svg,
            "<polyline points='{points}' fill='none' stroke='{colour}' stroke-width='1.5'{dashes}/>"
        );
    }

    /// A pale area with this outline.
    pub fn band(&mut self, outline: &[Point], colour: &str) {
        let points = self.listed(outline);
        _ = writeln!(self.svg, "<polygon points='{points}' fill='{colour}' fill-opacity='0.25'/>");
    }

    /// Dots outside the axes are left out.
    pub fn dots(&mut self, points: &[Point], colour: &str, radius: f64) {
        _ = writeln!(self.svg, "<g fill='{colour}'>");
        for &point in points
            .iter()
            .filter(|(x, y)| (self.low.0..=self.high.0).contains(x) && (self.low.1..=self.high.1).contains(y))
        {
            let (x, y) = self.place(point);
            _ = writeln!(self.svg, "<circle cx='{x:.1}' cy='{y:.1}' r='{radius}'/>");
        }
        self.svg.push_str("</g>\n");
    }

    /// Names in their colours, at the top left.
    pub fn legend(&mut self, entries: &[(&str, &str)]) {
        for (row, (name, colour)) in (1..).zip(entries) {
            self.text((MARGIN + 14.0, MARGIN + 20.0 * f64::from(row)), "start", &format!("fill='{colour}'"), name);
        }
    }

    pub fn finish(self) -> String {
        self.svg + "</svg>\n"
    }
}
