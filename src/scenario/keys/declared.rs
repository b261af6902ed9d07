//! Every scenario key, declared once: its name, unit, range and meaning feed the reader, the
//! messages, the JSON Schema and `docs/reference/keys.md`.

use std::ops::Bound::{Excluded, Included};

use super::key::Form::*;
use super::key::{HUGE, Key, Range, TINY};
use super::units::*;
use crate::scenario::limits;

const ANY: Range = (Included(-HUGE), Included(HUGE));
const POSITIVE: Range = (Included(TINY), Included(HUGE));
const NOT_NEGATIVE: Range = (Included(0.0), Included(HUGE));
const POSITION: Range = (Included(-limits::LENGTH), Included(limits::LENGTH));
const SIZE: Range = (Included(limits::SMALLEST_LENGTH), Included(limits::LENGTH));
const ACUTE: Range = (Included(0.0), Excluded(90.0));

const fn between(least: f64, most: f64) -> Range {
    (Included(least), Included(most))
}

const fn word(name: &'static str, help: &'static str) -> Key {
    Key { name, dimension: RATIO, range: None, help, form: Text }
}

const fn number(name: &'static str, dimension: Dimension, range: Range, help: &'static str) -> Key {
    Key { name, dimension, range: Some(range), help, form: Number }
}

macro_rules! tables {
    ($($table:ident $heading:literal { $($key:ident = $declaration:expr;)* })*) => {
        $(pub mod $table {
            use super::*;
            $(pub const $key: Key = $declaration;)*
            pub const ALL: &[Key] = &[$($key),*];
        })*

        /// Each one's name, its heading in the manual, and its keys.
        pub const TABLES: &[(&str, &str, &[Key])] = &[$((stringify!($table), $heading, $table::ALL)),*];
    };
}

tables! {
    top "Top level" {
        FORMAT = number("format", RATIO, between(1.0, HUGE), "The version of the file format: 1.");
        TITLE = word("title", "Shown on pictures and in summaries.");
        ANALYSIS = word("analysis", "`plane-strain` (default), `plane-stress`, or `axisymmetric` about the y axis.").of(Choice(&["plane-strain", "plane-stress", "axisymmetric"]));
        THICKNESS = number("thickness", LENGTH, SIZE, "In plane stress. Default 1 m.");
        SOLVER = word("solver", "`explicit` (default) or `implicit`, for the stages that name none.").of(Choice(&["explicit", "implicit"]));
        GRAVITY = number("gravity", ACCELERATION, ANY, "`[x, y]`. Default: none.").of(Numbers(2));
        SEED = number("seed", RATIO, between(0.0, 1e15), "Picks the random numbers of every scatter. Default 0.");
        MASS_SCALING = number("mass_scaling", RATIO, between(0.0, 1.0), "The share of its mass that each piece may gain in its smallest elements, for a [longer step](../performance.md#fewer-steps). Default: up to 0.1 %, and only where a few elements would halve the step.");
        PARAMETERS = word("parameters", "A table of [named quantities](scenarios.md#parameters), which any number can use as `\"= span + 2 * wall\"`.").of(Named(&Number));
        MESH = word("mesh", "A table.").of(Table("mesh"));
        REGION = word("region", "A list of tables.").of(List(&Table("region")));
        MATERIAL = word("material", "A table for each material, by name.").of(Named(&Table("material")));
        JOINT = word("joint", "A list of tables.").of(List(&Table("joint")));
        JOINT_SET = word("joint_set", "A list of tables.").of(List(&Table("joint_set")));
        JOINT_TRACES = word("joint_traces", "A list of tables.").of(List(&Table("joint_traces")));
        INTERFACE = word("interface", "A list of tables.").of(List(&Table("interface")));
        BAR = word("bar", "A list of tables.").of(List(&Table("bar")));
        BOLT = word("bolt", "A list of tables.").of(List(&Table("bolt")));
        LINER = word("liner", "A list of tables.").of(List(&Table("liner")));
        MEMBER = word("member", "A list of tables.").of(List(&Table("member")));
        CONTACT = word("contact", "A table.").of(Table("contact"));
        WATER = word("water", "A table.").of(Table("water"));
        DRAWPOINT = word("drawpoint", "A list of tables.").of(List(&Table("drawpoint")));
        STAGE = word("stage", "A list of tables, run in order.").of(List(&Table("stage")));
        PROBE = word("probe", "A table for each probe, by name.").of(Named(&Table("probe")));
        SHEAR_CHECK = word("shear_check", "A list of tables.").of(List(&Table("shear_check")));
        OUTPUT = word("output", "A table.").of(Table("output"));
    }
    mesh "`[mesh]`" {
        ELEMENT_SIZE = number("size", LENGTH, SIZE, "The target edge length. Default: about 2,000 elements in all.");
        ELEMENT = word("element", "`T3`, `T6`, `Q4` or `Q8`. Explicit stages cut the last three into `T3`. Default: `T6` if an implicit stage has `find`, `drainage` or `consolidate`, and else `T3`.").of(Choice(&["T3", "T6", "Q4", "Q8"]));
        SCATTER = number("scatter", RATIO, between(0.0, 0.5), "Moves the nodes that are on no outline, joint or grid at random, by `seed`, by up to this share of the size. Default 0.");
        FILE = word("file", "A [Gmsh or Abaqus mesh](imports.md#meshes), by its path from this file. Regions then name its groups.");
        UNIT = word("unit", "That file's unit of length. Default `m`.");
    }
    region "`[[region]]`" {
        NAME = word("name", "What places and stages call it.");
        RECTANGLE = number("rectangle", LENGTH, POSITION, "`[x0, y0, x1, y1]`.").of(Numbers(4));
        POLYGON = number("polygon", LENGTH, POSITION, "`[[x, y], ...]`, either way round.").of(List(&Numbers(2)));
        CIRCLE = number("circle", LENGTH, POSITION, "`[x, y, radius]`, meshed with 32 sides or more.").of(Numbers(3));
        DRAWING = word("drawing", "In place of a shape: a [DXF drawing](imports.md#drawings), by its path from this file.");
        LAYER = word("layer", "The layer of that drawing whose faces make the region. A ring inside another is a hole. Default: the only layer with lines.");
        UNIT = word("unit", "That drawing's unit of length. Default: that in its header, or `m`.");
        MATERIAL = word("material", "A material's name. Without one, the region is a hole in every earlier region.");
        BODY = word("body", "Regions of one body share nodes, and later ones cut into earlier ones. Two bodies only touch.");
        ELEMENT_SIZE = number("size", LENGTH, SIZE, "The target edge length here.");
        GRID = number("grid", RATIO, between(1.0, HUGE), "`[nx, ny]` regular cells over a rectangle. Triangles cut them from lower left to upper right.").of(Numbers(2));
        INITIAL_STRESS = number("initial_stress", STRESS, ANY, "When the region arrives: `[xx, yy, zz]`, `[xx, yy, zz, xy]`, or a table for a geostatic stress. Closed joints bear it too. Default: none.").of(Either(&[Numbers(3), Numbers(4), Table("geostatic")]));
        RIGID = word("rigid", "`true` for a platen or a wall: a body of its own that neither strains nor turns. Its material gives its mass and the stiffness of its contacts.").of(Switch);
    }
    geostatic "`initial_stress`, as a table" {
        K0 = number("k0", RATIO, between(0.0, 100.0), "Both horizontal stresses over the vertical one, which is the weight of the geostatic regions above.");
        SURCHARGE = number("surcharge", STRESS, NOT_NEGATIVE, "The weight per area of ground above the model. Default 0.");
    }
    material "`[material.NAME]`" {
        MODEL = word("model", "`elastic`, `mohr-coulomb`, `drucker-prager`, `hoek-brown`, `mohr-coulomb-rankine`, `smeared-crack`, `damage`, `cam-clay` or `cemented-sand`. Each takes [some of these keys](materials.md).").of(Choice(&["elastic", "mohr-coulomb", "drucker-prager", "hoek-brown", "mohr-coulomb-rankine", "smeared-crack", "damage", "cam-clay", "cemented-sand"]));
        MASS_DENSITY = number("density", DENSITY, POSITIVE, "Mass per volume.");
        SATURATED_DENSITY = number("saturated_density", DENSITY, POSITIVE, "With its pores full of water. Default: `density`.");
        PERMEABILITY = number("permeability", VELOCITY, between(0.0, 1e3), "The hydraulic conductivity, which flow needs. At 0 it has no pores, and never has a pore pressure.");
        YOUNG = number("young", STRESS, POSITIVE, "Young's modulus.");
        POISSON = number("poisson", RATIO, (Excluded(-1.0), Excluded(0.5)), "Poisson's ratio.");
        VISCOSITY = number("viscosity", TIME, between(0.0, 1.0), "Damps ringing but not rigid motion: adds the elastic stress of the strain made in this time. It shortens the time step. Default 0.");
        COHESION = number("cohesion", STRESS, NOT_NEGATIVE, "Shear strength at no normal stress.");
        FRICTION = number("friction", ANGLE, ACUTE, "The angle of internal friction.");
        DILATION = number("dilation", ANGLE, ACUTE, "The dilation angle, at most the friction angle, where flow is associated. Default 0.");
        COHESION_GRADIENT = number("cohesion_gradient", STIFFNESS, NOT_NEGATIVE, "The cohesion gained per metre below `cohesion_level`. Default 0.");
        COHESION_LEVEL = number("cohesion_level", LENGTH, POSITION, "The y at and above which it has `cohesion` alone.");
        INTACT_STRENGTH = number("intact_strength", STRESS, POSITIVE, "The unconfined strength of the intact rock.");
        GSI = number("gsi", RATIO, between(1.0, 100.0), "The geological strength index.");
        MI = number("mi", RATIO, between(0.1, 100.0), "The Hoek-Brown constant of the intact rock.");
        DISTURBANCE = number("disturbance", RATIO, between(0.0, 1.0), "By blasting and relaxation. Default 0.");
        CORNERS = word("corners", "`inner` or `outer`: the edges of the Mohr-Coulomb pyramid that the Drucker-Prager cone passes through.").of(Choice(&["inner", "outer"]));
        HARDENING = number("hardening", STRESS, NOT_NEGATIVE, "The cohesion gained per plastic strain. Default 0.");
        COHESION_STRAIN = number("cohesion_strain", RATIO, between(1e-9, 1e9), "Cohesion falls as exp(-(plastic strain / this) ^ `cohesion_power`). Default: it stays.");
        COHESION_POWER = number("cohesion_power", RATIO, between(1.0, 10.0), "Default 1.");
        FINAL_FRICTION = number("final_friction", ANGLE, ACUTE, "The angle that friction softens or hardens to. Default: it stays.");
        FRICTION_STRAIN = number("friction_strain", RATIO, between(1e-9, 1e9), "The way left to `final_friction` falls as exp(-(plastic strain / this) ^ `friction_power`).");
        FRICTION_POWER = number("friction_power", RATIO, between(1.0, 10.0), "Default 1.");
        TENSILE_STRENGTH = number("tensile_strength", STRESS, POSITIVE, "The tension cut-off.");
        CUT_OFF = number("tensile_strength", STRESS, NOT_NEGATIVE, "For `mohr-coulomb`: a cut-off that does not soften. Default: none.");
        FRACTURE_ENERGY = number("fracture_energy", TOUGHNESS, POSITIVE, "The work to open a unit area of crack.");
        SPLITTING = word("splitting", "`cohesive`: faces part at the strength, and carry the fracture energy. `band`: an element softens, and splits once it is spent. Default: `band` if there is a `split_strain`, and else `cohesive`.").of(Choice(&["cohesive", "band"]));
        SHEAR_FRACTURE_ENERGY = number("shear_fracture_energy", TOUGHNESS, POSITIVE, "The work to wear away the cohesion of a unit area. With it, rock fails in compression too. Default: shear is perfectly plastic.");
        RESIDUAL_FRICTION = number("residual_friction", ANGLE, ACUTE, "Of its cracks, once they are spent. Default: the friction of `[contact]`.");
        SPLIT_STRAIN = number("split_strain", RATIO, between(0.0, 0.1), "A band with no strength left becomes a crack only once it has opened by this strain. Default 0.");
        SCATTER = number("scatter", RATIO, between(0.0, 1.0), "The standard deviation of the strengths over their mean, from one element to the next. Default 0.");
        SCATTER_SIZE = number("scatter_size", LENGTH, SIZE, "Squares of this side share one strength, whatever the mesh. Default: each element has its own.");
        SOFTENING = number("softening", RATIO, between(0.0, 1.0), "The kinks of the softening curve: `[[share of the ultimate width, share of the strength], ...]`. Default: none, a straight line.").of(List(&Numbers(2)));
        RETENTION_POWER = number("retention_power", RATIO, between(0.1, 1e4), "A crack keeps (1 - width / ultimate width) ^ this of the shear modulus. Default 3.");
        INTERLOCK = number("interlock", RATIO, between(0.0, 1e9), "An open crack slides at a shear stress of this many times the tensile strength that it has left. Default 1.");
        THRESHOLD_ANGLE = number("threshold_angle", ANGLE, between(5.0, 90.0), "The least angle between a point's two cracks. Default 30.");
        COMPRESSIVE_STRENGTH = number("compressive_strength", STRESS, POSITIVE, "Unconfined. Default: it never crushes.");
        CRUSHING_ENERGY = number("crushing_energy", TOUGHNESS, POSITIVE, "The work to crush a unit area. Default: 8.8 N/mm times the root of the strength in MPa.");
        SPLITS = word("splits", "`true`: in explicit stages, spent cracks become faces, and it breaks into pieces.").of(Switch);
        LAW = word("law", "How damage raises the energy that a point can hold: `linear` or `exponential`.").of(Choice(&["linear", "exponential"]));
        R0 = number("r0", STRESS, NOT_NEGATIVE, "The strain energy per volume at which damage begins.");
        R1 = number("r1", STRESS, NOT_NEGATIVE, "How fast that grows with damage. For the exponential law, a plain number.");
        KAPPA = number("kappa", RATIO, between(1e-6, 10.0), "The slope of the swelling line: void ratio against the natural logarithm of pressure.");
        LAMBDA = number("lambda", RATIO, between(1e-6, 10.0), "That of the normal compression line.");
        CRITICAL_SLOPE = number("critical_slope", RATIO, between(0.01, 3.0), "q over p at the critical state.");
        VOID_RATIO = number("void_ratio", RATIO, between(0.01, 30.0), "At the start.");
        PRECONSOLIDATION = number("preconsolidation", STRESS, POSITIVE, "The highest mean pressure so far. Default, and at least: normally consolidated.");
        MATRIX = word("matrix", "A table: the sand, as `mohr-coulomb` or `cam-clay`.").of(Table("material"));
        BOND = word("bond", "A table: the cement, as `damage`.").of(Table("material"));
        BOND_FRACTION = number("bond_fraction", RATIO, between(0.0, 0.5), "The cement's share of the whole volume.");
        CEMENT_CONTENT = number("cement_content", RATIO, between(0.0, 0.5), "In its place: the weight of cement over that of the dry sand. It needs a `void_ratio`.");
        GRAVITY_RATIO = number("gravity_ratio", RATIO, between(0.1, 10.0), "For `cement_content`: the density of the cement over that of the grains. Default 3.15 / 2.65.");
        STRUCTURE = number("structure", RATIO, between(0.0, 1e3), "The intact bond's strain over that of the pores.");
        DESTRUCTURING = number("destructuring", RATIO, between(0.0, 1e3), "How fast `structure` falls with damage.");
    }
    joint "`[[joint]]`" {
        NAME = word("name", "For `--set`.");
        FROM = number("from", LENGTH, POSITION, "`[x, y]` of one end.").of(Numbers(2));
        TO = number("to", LENGTH, POSITION, "`[x, y]` of the other.").of(Numbers(2));
        REGION = word("region", "The only region that it cuts. Default: all.");
        ON = word("on", "With a mesh `file`, in place of the ends: the name of a line in it.");
        FRICTION = number("friction", ANGLE, ACUTE, "Default: that of `[contact]`.");
        COHESION = number("cohesion", STRESS, NOT_NEGATIVE, "Likewise.");
        NORMAL_STIFFNESS = number("normal_stiffness", STIFFNESS, POSITIVE, "Pressure per closure, on any mesh. A stiff joint shortens the time step. Default: the contact's `penalty`.");
        SHEAR_STIFFNESS = number("shear_stiffness", STIFFNESS, POSITIVE, "Shear stress per elastic slip. Default: the normal stiffness.");
        TENSILE_STRENGTH = number("tensile_strength", STRESS, NOT_NEGATIVE, "Default 0.");
        DILATION = number("dilation", ANGLE, ACUTE, "The angle at which its faces ride up as they slip. `friction` includes it. Default 0.");
        WEAKENING_SLIP = number("weakening_slip", LENGTH, SIZE, "Over this slip or opening, friction falls to its residual, and cohesion, tension and dilation to 0. Default: nothing weakens.");
        RESIDUAL_FRICTION = number("residual_friction", ANGLE, ACUTE, "With a `weakening_slip`. Default: `friction` less `dilation`.");
    }
    joint_set "`[[joint_set]]`" {
        NAME = word("name", "For `--set`.");
        REGION = word("region", "The region that it cuts.");
        DIP = number("dip", ANGLE, between(-360.0, 360.0), "Anticlockwise from x.");
        SPACING = number("spacing", LENGTH, SIZE, "Between neighbouring lines of joints.");
        PERSISTENCE = number("persistence", LENGTH, SIZE, "A joint's length. Leave out this and `bridge` for through-going joints.");
        BRIDGE = number("bridge", LENGTH, between(0.0, limits::LENGTH), "Intact rock between joints on one line.");
        ORIGIN = number("origin", LENGTH, POSITION, "`[x, y]` where one joint starts. Default: the region's lower left.").of(Numbers(2));
        STAGGER = number("stagger", RATIO, between(-1.0, 1.0), "The shift between neighbouring lines, in `persistence` + `bridge`. Default 0.5.");
        FRICTION = number("friction", ANGLE, ACUTE, "Default: that of `[contact]`.");
        COHESION = number("cohesion", STRESS, NOT_NEGATIVE, "Likewise.");
        NORMAL_STIFFNESS = joint::NORMAL_STIFFNESS;
        SHEAR_STIFFNESS = joint::SHEAR_STIFFNESS;
        TENSILE_STRENGTH = joint::TENSILE_STRENGTH;
        DILATION = joint::DILATION;
        WEAKENING_SLIP = joint::WEAKENING_SLIP;
        RESIDUAL_FRICTION = joint::RESIDUAL_FRICTION;
        SCATTER = word("scatter", "A table. Default: none.").of(Table("scatter"));
    }
    scatter "`scatter`, in a joint set" {
        DIP = number("dip", ANGLE, between(0.0, 45.0), "Each joint turns about its middle by up to this, either way.");
        SPACING = number("spacing", RATIO, between(0.0, 1.0), "Each gap between lines is wider or narrower by up to this share.");
        PERSISTENCE = number("persistence", RATIO, between(0.0, 1.0), "Each joint is longer or shorter by up to this share.");
        POSITION_RANGE = number("position", RATIO, between(0.0, 1.0), "Each line's joints shift along it at random, within this share of `persistence` + `bridge`. At 1 they may be anywhere.");
        POSITION_STEP = number("position_step", LENGTH, SIZE, "That shift is a whole multiple of this, which can keep tips clear of another set. Default: any length.");
        SPACINGS = word("spacings", "How the gaps between lines are distributed about their mean: `uniform` (default), `exponential`, `lognormal` or `power`. For the last two, `spacing` here is the standard deviation over the mean.").of(Choice(&["uniform", "exponential", "lognormal", "power"]));
        LENGTHS = word("lengths", "Likewise for the joints' lengths, with `persistence`.").of(Choice(&["uniform", "exponential", "lognormal", "power"]));
    }
    joint_traces "`[[joint_traces]]`" {
        NAME = word("name", "For `--set`.");
        FILE = word("file", "A [map of fractures](imports.md#mapped-fractures), by its path from this file: FracPaQ text, a CSV of segments, GeoJSON or a [DXF drawing](imports.md#drawings).");
        UNIT = word("unit", "That file's unit of length. Default: that in its headings or header, or `m`.");
        LAYER = word("layer", "Only the traces on this layer of a drawing, or with this `layer` column or property. Default: all.");
        REGION = joint::REGION;
        FRICTION = joint::FRICTION;
        COHESION = joint::COHESION;
        NORMAL_STIFFNESS = joint::NORMAL_STIFFNESS;
        SHEAR_STIFFNESS = joint::SHEAR_STIFFNESS;
        TENSILE_STRENGTH = joint::TENSILE_STRENGTH;
        DILATION = joint::DILATION;
        WEAKENING_SLIP = joint::WEAKENING_SLIP;
        RESIDUAL_FRICTION = joint::RESIDUAL_FRICTION;
    }
    interface "`[[interface]]`" {
        NAME = word("name", "For `--set`.");
        BETWEEN = word("between", "Its two sides, each a region or a list of regions: `[\"wall\", [\"sand\", \"clay\"]]`.").of(List(&List(&Text)));
        ON = word("on", "With a mesh `file`, in place of that: the name of a line in it.");
        NORMAL_STIFFNESS = number("normal_stiffness", STIFFNESS, POSITIVE, "Pressure per closure. It takes no tension.");
        COHESION = number("cohesion", STRESS, NOT_NEGATIVE, "Peak shear strength at no pressure. Default 0.");
        FRICTION = number("friction", ANGLE, ACUTE, "The angle of friction at the peak.");
        ELASTIC_SLIP = number("elastic_slip", LENGTH, SIZE, "Where the straight first branch ends.");
        PEAK_SLIP = number("peak_slip", LENGTH, SIZE, "Where the shear stress peaks. Default: `elastic_slip`.");
        HARDENING = number("hardening_power", RATIO, between(0.0, 1.0), "Up to the peak, shear stress goes as slip to this power. Needed with `peak_slip`.");
        SOFTENING = number("softening_power", RATIO, between(0.0, 10.0), "Beyond the peak, it goes as slip to minus this power. Default 0.");
    }
    bar "`[[bar]]`" {
        NAME = word("name", "What stages call it.");
        FROM = number("from", LENGTH, POSITION, "`[x, y]` of one end.").of(Numbers(2));
        TO = number("to", LENGTH, POSITION, "`[x, y]` of the other.").of(Numbers(2));
        CROSS_SECTION = number("area", AREA, POSITIVE, "Of all the bars on this line: in the `thickness`, or else per metre of length or circumference.");
        YOUNG = number("young", STRESS, POSITIVE, "Default 200 GPa.");
        YIELD_STRENGTH = number("yield_strength", STRESS, POSITIVE, "In tension and compression.");
        HARDENING = number("hardening", STRESS, NOT_NEGATIVE, "The slope of stress against strain once it yields. Default 0.");
        RUPTURE_STRAIN = number("rupture_strain", RATIO, between(1e-6, 10.0), "It breaks once it is stretched so far. Default: never.");
    }
    bolt "`[[bolt]]`" {
        NAME = word("name", "What stages and probes call it.");
        FROM = number("from", LENGTH, POSITION, "`[x, y]` of its head, which is tied to the material there. An end in no active material is held in space.").of(Numbers(2));
        TO = number("to", LENGTH, POSITION, "`[x, y]` of its other end.").of(Numbers(2));
        CROSS_SECTION = number("area", AREA, POSITIVE, "Of one bolt.");
        SPACING = number("spacing", LENGTH, SIZE, "Between bolts, out of the plane; around an axis, at their heads. Default 1 m.");
        YOUNG = bar::YOUNG;
        YIELD_STRENGTH = bar::YIELD_STRENGTH;
        HARDENING = bar::HARDENING;
        RUPTURE_STRAIN = bar::RUPTURE_STRAIN;
        PRESTRESS = number("prestress", FORCE, ANY, "The tension in one bolt at the end of the stage that installs it; negative for a strut. Default: none.");
        BOND_STIFFNESS = number("bond_stiffness", LINE_STIFFNESS, POSITIVE, "Force per length of one bolt, per slip. Default: it is tied at its two ends only.");
        BOND_STRENGTH = number("bond_strength", LINE_FORCE, POSITIVE, "The force per length at which it slides. Default: it never does.");
        FREE_LENGTH = number("free_length", LENGTH, between(0.0, limits::LENGTH), "From the head, with no bond. Default 0.");
    }
    liner "`[[liner]]`" {
        NAME = word("name", "What stages, probes and results call it.");
        ON = word("on", "A place with faces.").of(Place);
        THICKNESS = number("thickness", LENGTH, SIZE, "Its middle lies on the faces.");
        YOUNG = material::YOUNG;
        POISSON = material::POISSON;
        MASS_DENSITY = number("density", DENSITY, NOT_NEGATIVE, "It gives the liner weight, but no inertia. Default 0.");
        COMPRESSIVE_STRENGTH = number("compressive_strength", STRESS, POSITIVE, "At which each layer of it yields. Default: never.");
        TENSILE_STRENGTH = number("tensile_strength", STRESS, NOT_NEGATIVE, "Likewise.");
        RUPTURE_STRAIN = number("rupture_strain", RATIO, between(1e-6, 10.0), "A layer breaks once it is stretched so far. Default: never.");
    }
    member "`[[member]]`" {
        NAME = word("name", "What probes and results call it.");
        LINE = number("line", LENGTH, POSITION, "`[[x, y], ...]`: the centre line of a meshed slab or wall.").of(List(&Numbers(2)));
        CIRCLE = number("circle", LENGTH, POSITION, "`[x, y, radius]`: that of a ring, which runs anticlockwise from x.").of(Numbers(3));
        DEPTH = number("depth", LENGTH, SIZE, "Its thickness in the plane.");
    }
    contact "`[contact]`" {
        FRICTION = number("friction", ANGLE, ACUTE, "Between bodies, joint faces and crack faces. Default 30.");
        COHESION = number("cohesion", STRESS, NOT_NEGATIVE, "Shear strength of closed faces at no pressure. Default 0.");
        DAMPING = number("damping", RATIO, between(0.0, 2.0), "Share of critical, along the normal. Default 0.5.");
        PENALTY = number("penalty", STIFFNESS, POSITIVE, "Pressure per penetration. Default: Young's modulus over the element size, or as near as is stable.");
        PAIR = word("pair", "A list of tables.").of(List(&Table("pair")));
    }
    pair "`[[contact.pair]]`" {
        NAME = word("name", "For `--set`.");
        BETWEEN = word("between", "Two bodies, each by its name or that of one of its regions.").of(List(&Text));
        FRICTION = number("friction", ANGLE, ACUTE, "Default: that of `[contact]`.");
        COHESION = number("cohesion", STRESS, NOT_NEGATIVE, "Likewise.");
    }
    water "`[water]`" {
        MASS_DENSITY = number("density", DENSITY, between(100.0, 1e5), "Default 1000.");
    }
    drawpoint "`[[drawpoint]]`" {
        NAME = word("name", "What stages, probes and results call it.");
        BOX = number("box", LENGTH, POSITION, "`[x0, y0, x1, y1]`. A fragment that no support holds leaves the model once its centre is in here, in a stage with a `duration`.").of(Numbers(4));
        DRAW_RATE = number("rate", MASS_FLOW, POSITIVE, "The most that it draws. Default: all that arrives.");
    }
    stage "`[[stage]]`" {
        NAME = word("name", "Shown in results. Default `stage-1` and so on.");
        SOLVER = word("solver", "`explicit` or `implicit`. Default: the file's.").of(Choice(&["explicit", "implicit"]));
        DURATION = number("duration", TIME, POSITIVE, "Simulated time. Without it the stage runs until equilibrium.");
        UNTIL = word("until", "`equilibrium`: damped, while the clock stands still.").of(Choice(&["equilibrium"]));
        TOLERANCE = number("tolerance", RATIO, between(1e-10, 0.1), "Equilibrium is reached when the unbalanced forces are this share of the loads and reactions, and 1,000 times this share of the least load and of each node's weight. Default 1e-5. Implicit: this share of the loads and reactions alone; default 1e-6.");
        RAMP = number("ramp", TIME, NOT_NEGATIVE, "The time over which loads change. Default 0, or slowly enough to be static without a `duration` or `consolidate`.");
        DAMPING = number("damping", RATE, NOT_NEGATIVE, "Drag on every node: force per momentum. Default 0, or critical without a `duration`.");
        TIME_STEP = number("time_step", TIME, POSITIVE, "At most the stable step, which is the default.");
        STEPS = number("steps", RATIO, between(1.0, 1e6), "Implicit: the equal parts in which its changes are made, each with a row in the history. Default: chosen as it goes.");
        CONTROL = word("control", "Implicit: `load` (default), or `arc-length`, where the load factor may fall again.").of(Choice(&["load", "arc-length"]));
        STOP_WHEN = word("stop_when", "Implicit: a table. The stage ends early, with the loads that it then has.").of(Table("goal"));
        FIND = word("find", "`factor-of-safety`: [reduces the strengths](stages.md#the-factor-of-safety) until the model fails.").of(Choice(&["factor-of-safety"]));
        EXCEPT = word("except", "With `find`: regions that keep their strength.").of(List(&Text));
        WATER_TABLE = number("water_table", LENGTH, POSITION, "`[[x, y], ...]`: [pore pressure](water.md) is hydrostatic below this line, which goes on level beyond its ends. It lasts until changed, and `[]` removes it.").of(List(&Numbers(2)));
        HEAD = word("head", "Implicit: a list of tables.").of(List(&Table("head")));
        PORE_PRESSURE = word("pore_pressure", "Implicit: a list of tables.").of(List(&Table("pore_pressure")));
        SEEPAGE_FACE = word("seepage_face", "Implicit: places where water may leave, but not enter.").of(List(&Place));
        DRAINAGE = word("drainage", "Implicit: `drained` (default), or `undrained`, in which no water moves.").of(Choice(&["drained", "undrained"]));
        CONSOLIDATE = number("consolidate", TIME, between(1e-9, 1e15), "Implicit: flow and strain are coupled over this time, which advances the clock.");
        ACTIVATE = word("activate", "Regions, bars, bolts and liners that arrive, unstrained, and drawpoints that open. One first named here starts absent, or closed.").of(List(&Text));
        DEACTIVATE = word("deactivate", "Those that leave, or close.").of(List(&Text));
        RELEASE = word("release", "Places whose supports, loads, heads and drains end.").of(List(&Place));
        FIX = word("fix", "A list of tables.").of(List(&Table("fix")));
        MOVE = word("move", "A list of tables.").of(List(&Table("motion")));
        PRESSURE = word("pressure", "A list of tables.").of(List(&Table("pressure")));
        FORCE_LIST = word("force", "A list of tables.").of(List(&Table("force")));
        LAUNCH = word("launch", "A list of tables.").of(List(&Table("launch")));
        ABSORB = word("absorb", "Places whose faces let waves out from now on. Supports on the same place end, and their reactions stay as loads.").of(List(&Place));
    }
    goal "`stop_when`" {
        PROBE = word("probe", "A probe's name.");
        REACHES = number("reaches", RATIO, ANY, "The value, in the probe's unit, that ends the stage.");
    }
    place "A place, as a table" {
        BOX = number("box", LENGTH, POSITION, "`[x0, y0, x1, y1]`, borders included.").of(Numbers(4));
        POINT = number("point", LENGTH, POSITION, "`[x, y]`: the nearest node.").of(Numbers(2));
        REGION = word("region", "Only this region's nodes. Default: those of all.");
    }
    fix "`fix`" {
        ON = word("on", "A place.").of(Place);
        AXES = word("axes", "`x`, `y` or `xy` (default): held where it now is.").of(Choice(&["x", "y", "xy", "yx"]));
    }
    motion "`move`" {
        ON = word("on", "A place.").of(Place);
        X = number("x", LENGTH, POSITION, "Added evenly over the stage, then held. Left out, this axis is not touched.");
        Y = number("y", LENGTH, POSITION, "Likewise.");
        TABLE = number("table", RATIO, ANY, "`[[time, factor], ...]`: it is this factor of the value at each time from the stage's start, straight in between, and stays as the table or the stage leaves it.").of(List(&Numbers(2)));
    }
    pressure "`pressure`" {
        ON = word("on", "A place with faces.").of(Place);
        VALUE = number("value", STRESS, ANY, "Pushes on the faces. In explicit stages it turns with them.");
        TABLE = motion::TABLE;
    }
    head "`head`" {
        ON = word("on", "A place.").of(Place);
        VALUE = number("value", LENGTH, POSITION, "The level of the water, from y = 0. It feeds, and presses on, what lies below it.");
    }
    pore_pressure "`pore_pressure`" {
        ON = word("on", "A place.").of(Place);
        VALUE = number("value", STRESS, ANY, "Positive in compression; 0 for a drain. It puts no load on the faces.");
    }
    force "`force`" {
        ON = word("on", "A place.").of(Place);
        X = number("x", FORCE, ANY, "The total, spread over faces by length, or else by mass. Default 0.");
        Y = number("y", FORCE, ANY, "Likewise.");
        TABLE = motion::TABLE;
    }
    launch "`launch`" {
        ON = word("on", "A place.").of(Place);
        INITIAL_VELOCITY = number("velocity", VELOCITY, between(-1e6, 1e6), "`[x, y]` at the stage's start. Default: none.").of(Numbers(2));
        ANGULAR_VELOCITY = number("spin", SPIN, between(-1e9, 1e9), "Anticlockwise about the centre of mass. Default 0.");
        EXPANSION = number("expansion", RATE, between(-1e9, 1e9), "Speed away from the centre of mass, per distance from it. Default 0.");
    }
    probe "`[probe]`" {
        AT = number("at", LENGTH, POSITION, "`[x, y]` of a material point, as meshed.").of(Numbers(2));
        ON = word("on", "A place, for the mean over it, or a drawpoint, member, liner or bolt.").of(Place);
        READ = word("read", "`ux`, `uy`, `vx`, `vy`, `sxx`, `syy`, `szz`, `sxy`, `s1`, `s3`, `reaction_x`, `reaction_y`, `pressure` (that is applied), `crack_width`, `bar_stress`, `plastic_strain`, `damage`, `pore_pressure`, `head`, `flow` (into the model), `drawn` (the mass so far), `thrust`, `shear` and `moment` (of a member or liner), or `axial_force` (in one bolt).").of(Choice(&["ux", "uy", "vx", "vy", "sxx", "syy", "szz", "sxy", "s1", "s3", "reaction_x", "reaction_y", "pressure", "crack_width", "bar_stress", "damage", "plastic_strain", "pore_pressure", "head", "flow", "drawn", "thrust", "shear", "moment", "axial_force"]));
        TAKE = word("take", "Over a place: `mean` (default), `min`, `max`, or `peak` for the largest in size (default for `crack_width`, `bar_stress` and the forces in structures).").of(Choice(&["mean", "min", "max", "peak"]));
    }
    shear_check "`[[shear_check]]`" {
        NAME = word("name", "Shown in results.");
        FROM = number("from", LENGTH, POSITION, "`[x, y]` of one face of the section.").of(Numbers(2));
        TO = number("to", LENGTH, POSITION, "`[x, y]` of the other.").of(Numbers(2));
        DEPTH = number("effective_depth", LENGTH, SIZE, "From the compressed face to the bars.");
        STRENGTH = number("compressive_strength", STRESS, POSITIVE, "The concrete's, characteristic.");
        STEEL = number("steel_ratio", RATIO, between(0.0, 0.1), "The area of the bars in tension over width times `effective_depth`. Default 0.");
        FIBRES = number("residual_strength", STRESS, NOT_NEGATIVE, "The fibres' equivalent or residual flexural strength, feqk,3 or fRk,4. Default 0.");
        STIRRUPS = number("stirrups", FORCE, NOT_NEGATIVE, "The shear force that stirrups carry. Default 0.");
    }
    output "`[output]`" {
        FRAMES = number("frames", RATIO, between(0.0, limits::FRAMES), "Frames over the run, after one of the start; 0 for none. Default 100.");
        HISTORY_EVERY = number("history_every", RATIO, between(1.0, 1e12), "Steps between rows of the history in explicit stages. Default: about 1,000 rows.");
        OVERSIZE = number("oversize", LENGTH, SIZE, "Fragments larger than this count as oversize. Default 2 m.");
        CAVED_DROP = number("caved_drop", LENGTH, SIZE, "Rock that has dropped so far has caved. Default: a quarter of the mean element.");
        SUBSIDENCE = word("subsidence", "A place, such as `rock.top`, whose displacements at each stage's end go in `subsidence.csv`.").of(Place);
        ORE = word("ore", "The regions that are ore. Drawn rock from the others is dilution. Default: the region that is drawn first.").of(List(&Text));
        WINDOW = number("window", LENGTH, POSITION, "`[x0, y0, x1, y1]`: the part that pictures and the report show. Default: all.").of(Numbers(4));
        CHECKPOINT_EVERY = number("checkpoint_every", TIME, between(1e-6, 1e9), "Wall time between checkpoints. Default 2 min.");
    }
    laboratory "A [laboratory file](../how-to/laboratory.md)" {
        FORMAT = top::FORMAT;
        TITLE = top::TITLE;
        MATERIAL = word("material", "As in a scenario. No `density` is needed.").of(Named(&Table("material")));
        TEST = word("test", "A list of tables.").of(List(&Table("test")));
        FIT = word("fit", "A table, for `goaf fit`.").of(Table("fit"));
    }
    test "`[[test]]`" {
        NAME = word("name", "Its files are named after it.");
        MATERIAL = word("material", "A material's name.");
        KIND = word("kind", "`triaxial` (drained), `undrained`, `unconfined`, `biaxial`, `isotropic`, `oedometer` or `strain-path`.").of(Choice(&["triaxial", "undrained", "unconfined", "biaxial", "isotropic", "oedometer", "strain-path"]));
        CONFINING = number("confining", STRESS, NOT_NEGATIVE, "The pressure all round at the start, under which cement has set. Default: that of the `data`, or 0.");
        AXIAL_STRAIN = number("axial_strain", RATIO, between(-1.0, 1.0), "Where the test ends, compression positive. A list unloads and reloads. Default: the rows of the `data`.").of(List(&Number));
        PRESSURE = number("pressure", STRESS, NOT_NEGATIVE, "Likewise: the mean pressure of an isotropic test, or the vertical one of an oedometer.").of(List(&Number));
        STEPS = number("steps", RATIO, between(1.0, 1e6), "In all, each with a row. Default 200.");
        STRAINS = number("strains", RATIO, between(-1.0, 1.0), "Of a strain path: totals `[[xx, yy, zz, gamma_xy], ...]`, tension positive, one step each.").of(List(&Numbers(4)));
        BAND_WIDTH = number("band_width", LENGTH, SIZE, "Over which a crack is spread. Default 10 mm.");
        SWEEP = word("sweep", "`{ key = \"material.sand.friction\", values = [30, 35] }`: the test once for each value.").of(Table("sweep"));
        DATA = word("data", "A measured file, by its path from this one.");
        SELECT = word("select", "The id of this test, in a file that holds several.").of(Number);
        COLUMNS = word("columns", "A table: for each quantity, its column's heading or number from 1.").of(Named(&Number));
        UNITS = word("units", "A table: for each quantity, its unit, such as `kPa`, `%` or `1`.").of(Named(&Number));
        CONTRACTION = word("contraction", "`positive` or `negative`: the sign that a loss of volume has in the file.").of(Choice(&["positive", "negative"]));
        DECIMAL = word("decimal", "`.` or `,`: the file's decimal mark.").of(Choice(&[".", ","]));
    }
    sweep "`sweep`" {
        KEY = word("key", "As after `--set`.");
        VALUES = word("values", "A list.").of(List(&Any));
    }
    fit "`[fit]`" {
        FREE = word("free", "The keys to fit, such as `material.sand.friction`. The file's values are the first guess.").of(List(&Text));
        BOUNDS = word("bounds", "A table: for a free key in quotes, `[least, most]`. Default: the key's range.").of(Named(&Any));
        USE = word("use", "The measured quantities to fit to, such as `[\"q\"]`. Default: all that each test gives.").of(List(&Text));
    }
}
