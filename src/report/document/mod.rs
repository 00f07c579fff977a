//! What the report holds, apart from how a workbook or a CSV file lays it out.

mod plot;
mod table;

pub use plot::{Axis, LabelSide, Mark, Plot, Series};
pub(super) use table::cells;
pub use table::{ReportCell, ReportColumn, ReportRow, ReportTable, Style};

/// The sheets, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tab {
    Summary,
    Notes,
    Solvers,
    Tuning,
    Instances,
    Effects,
    Interactions,
    Taguchi,
    Surface,
    Combinations,
    Anova,
    Regression,
    Pairs,
    Assumptions,
    Distribution,
    Convergence,
    Cooling,
    Solution,
    Trials,
    Study,
    ChartData,
}

impl Tab {
    pub fn name(self) -> &'static str {
        match self {
            Self::Summary => "Summary",
            Self::Notes => "Notes",
            Self::Solvers => "Solvers",
            Self::Tuning => "Tuning",
            Self::Instances => "Instances",
            Self::Effects => "Effects",
            Self::Interactions => "Interactions",
            Self::Taguchi => "Taguchi",
            Self::Surface => "Surface",
            Self::Combinations => "Combinations",
            Self::Anova => "ANOVA",
            Self::Regression => "Regression",
            Self::Pairs => "Pairs",
            Self::Assumptions => "Assumptions",
            Self::Distribution => "Distribution",
            Self::Convergence => "Convergence",
            Self::Cooling => "Cooling rate",
            Self::Solution => "Solution",
            Self::Trials => "Trials",
            Self::Study => "Study",
            Self::ChartData => "Chart data",
        }
    }
}

pub struct Summary {
    pub title: String,
    pub guide: String,
    pub sections: Vec<Section>,
    pub plots: Vec<Plot>,
    /// In full, as the Notes sheet has them. They are not drawn here.
    pub findings: Vec<Section>,
}

/// A heading, then a table if it has rows, then paragraphs.
pub struct Section {
    pub heading: &'static str,
    pub columns: Vec<ReportColumn>,
    pub rows: Vec<ReportRow>,
    pub paragraphs: Vec<Paragraph>,
}

impl Section {
    pub fn new(heading: &'static str, paragraphs: Vec<Paragraph>) -> Self {
        Self {
            heading,
            columns: Vec::new(),
            rows: Vec::new(),
            paragraphs,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty() && self.paragraphs.is_empty()
    }

    pub fn table(&self) -> Option<ReportTable<'static>> {
        let table = ReportTable::new("overview", self.columns.clone(), self.rows.clone());
        (!self.rows.is_empty()).then_some(table)
    }
}

impl Summary {
    /// The findings in full.
    pub fn sentences(&self) -> Vec<String> {
        let paragraphs = self.findings.iter().flat_map(|it| &it.paragraphs);
        paragraphs.map(|it| it.text.clone()).collect()
    }

    pub fn paragraphs(&self) -> impl Iterator<Item = &Paragraph> {
        self.sections.iter().flat_map(|section| &section.paragraphs)
    }
}

/// A few sentences that stand on their own.
#[derive(Clone)]
pub struct Paragraph {
    pub topic: String,
    pub text: String,
    /// What the Summary says in its place. `None` if `text` is as short.
    brief: Option<String>,
    /// The sheet with the evidence.
    pub evidence: Tab,
    pub tone: Tone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Key,
    Caution,
}

impl Paragraph {
    pub fn new(topic: impl Into<String>, text: String, evidence: Tab, tone: Tone) -> Self {
        Self {
            topic: topic.into(),
            text,
            brief: None,
            evidence,
            tone,
        }
    }

    #[must_use]
    pub fn with_brief(self, brief: String) -> Self {
        let brief = Some(brief);
        Self { brief, ..self }
    }

    #[must_use]
    pub fn in_brief(mut self) -> Self {
        self.text = self.brief.take().unwrap_or(self.text);
        self
    }
}

/// A sheet behind the Summary, laid out from the top down.
pub struct Page<'a> {
    pub tab: Tab,
    pub title: String,
    /// How to read it.
    pub guide: String,
    pub blocks: Vec<Block<'a>>,
}

pub enum Block<'a> {
    Heading(String),
    Subheading(String),
    Text(String),
    Table(ReportTable<'a>),
    /// The page's last block: a table with filters, whose header is frozen if it stands alone.
    List(ReportTable<'a>),
    /// A list of this many rows, which may fill the sheet. A workbook has one at most.
    LongList(ReportTable<'a>, usize),
    Plots(Vec<Plot>),
    Beside(ReportTable<'a>, Box<Plot>),
}

impl Block<'_> {
    /// Those of the charts that have something to draw.
    pub fn plots(plots: impl IntoIterator<Item = Option<Plot>>) -> Self {
        Self::Plots(plots.into_iter().flatten().collect())
    }
}

impl<'a> Page<'a> {
    /// `None` when there is nothing to show.
    pub fn new(
        tab: Tab,
        title: impl Into<String>,
        guide: impl Into<String>,
        blocks: impl IntoIterator<Item = Block<'a>>,
    ) -> Option<Self> {
        let blocks = Vec::from_iter(blocks);
        (!blocks.is_empty()).then(|| Self {
            tab,
            title: title.into(),
            guide: guide.into(),
            blocks,
        })
    }

    /// Whether it has a table or a chart, and not only words.
    pub fn has_figures(&self) -> bool {
        self.blocks.iter().any(|block| match block {
            Block::Heading(_) | Block::Subheading(_) | Block::Text(_) => false,
            Block::Plots(plots) => !plots.is_empty(),
            _ => true,
        })
    }

    pub fn plots(&self) -> impl Iterator<Item = &Plot> {
        self.blocks.iter().flat_map(|block| match block {
            Block::Plots(plots) => &plots[..],
            Block::Beside(_, plot) => std::slice::from_ref(&**plot),
            _ => &[],
        })
    }
}
