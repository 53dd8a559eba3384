//! One HTML file that needs nothing else.

use super::Figure;
use super::text::escape;

const STYLE: &str = "\
body{font:15px/1.5 Helvetica,Arial,'Liberation Sans',sans-serif;color:#1a1a1a;background:#fff;\
max-width:1040px;margin:2em auto;padding:0 1.2em;overflow-wrap:anywhere}
h1{font-size:1.7em;margin-bottom:.3em}
h2{font-size:1.2em;margin-top:1.8em;border-bottom:1px solid #ccc;break-after:avoid}
figure{margin:1.2em 0;break-inside:avoid}
figure>svg{display:block;max-width:100%;height:auto;margin:auto}
figcaption{font-size:.92em;color:#444;margin-top:.4em}
table{display:block;overflow-x:auto;border-collapse:collapse;margin:1em 0;overflow-wrap:normal}
th,td{padding:.25em .8em;text-align:right;font-variant-numeric:tabular-nums}
th{border-top:1.5px solid;border-bottom:1px solid;vertical-align:bottom}
tr:last-child td{border-bottom:1.5px solid}
th:first-child,td:first-child{text-align:left}
.warnings{background:#fdf3e1;border-left:4px solid #e69f00;padding:.6em 1em .6em 2em}
";

/// A report, written from top to bottom.
#[derive(Clone, Debug)]
pub(crate) struct Page {
    html: String,
    /// Each figure's name, and where its SVG lies in the HTML.
    figures: Vec<(String, std::ops::Range<usize>)>,
}

impl Page {
    pub fn new(title: &str) -> Self {
        let title = escape(title);
        let html = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        );
        Self { html, figures: Vec::new() }
    }

    pub fn heading(&mut self, text: &str) {
        self.element("h2", text);
    }

    pub fn paragraph(&mut self, text: &str) {
        self.element("p", text);
    }

    /// A list that catches the eye; nothing if it is empty.
    pub fn warnings(&mut self, warnings: &[impl AsRef<str>]) {
        if !warnings.is_empty() {
            self.html += "<ul class=\"warnings\">\n";
            warnings.iter().for_each(|warning| self.element("li", warning.as_ref()));
            self.html += "</ul>\n";
        }
    }

    /// The first column is set to the left, and the others to the right.
    pub fn table<Row: IntoIterator<Item: AsRef<str>>>(
        &mut self,
        header: impl IntoIterator<Item: AsRef<str>>,
        rows: impl IntoIterator<Item = Row>,
    ) {
        self.html += "<table>\n";
        self.row("th", header);
        rows.into_iter().for_each(|row| self.row("td", row));
        self.html += "</table>\n";
    }

    /// Adds a numbered figure. `name` is for its file, without the extension.
    pub fn figure(&mut self, name: &str, figure: &Figure, caption: &str) {
        self.html += "<figure>\n";
        let start = self.html.len();
        self.html += &figure.svg();
        self.figures.push((name.into(), start..self.html.len()));
        self.element("figcaption", &format!("Figure {}. {caption}", self.figures.len()));
        self.html += "</figure>\n";
    }

    pub fn html(&self) -> String {
        [&self.html, "</body>\n</html>\n"].concat()
    }

    /// Each figure's name and SVG document.
    pub fn figures(&self) -> impl Iterator<Item = (&str, &str)> {
        self.figures.iter().map(|(name, place)| (name.as_str(), &self.html[place.clone()]))
    }

    fn row(&mut self, tag: &str, cells: impl IntoIterator<Item: AsRef<str>>) {
        self.html += "<tr>\n";
        cells.into_iter().for_each(|cell| self.element(tag, cell.as_ref()));
        self.html += "</tr>\n";
    }

    fn element(&mut self, tag: &str, text: &str) {
        self.html.extend(["<", tag, ">", &escape(text), "</", tag, ">\n"]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_wherever_it_is_put() {
        let text = "</title><img src=x>";
        let mut page = Page::new(text);
        page.heading(text);
        page.paragraph(text);
        page.warnings(&[text]);
        page.table([text], [[text]]);
        page.figure("empty", &Figure::new(1, []), text);
        assert!(!page.html().contains("<img"));
        assert_eq!(page.html().matches("&lt;/title&gt;&lt;img src=x&gt;").count(), 8);
    }
}
