//! Whether a node splits, and along which lines.
//!
//! The stress around the node gives the crack's direction. The balance of nodal forces gives the traction
//! across it, which is far more accurate than the stress of the elements beside it.

use glam::DVec2;
use smallvec::SmallVec;

use super::face_loads::FaceLoads;
use super::notches::is_notch;
use crate::compute::prefetch;
use crate::explicit::cohesion::Birth;
use crate::explicit::fracture::cutting::{ALIGNED, ASKEW, Rock};
use crate::material::{Axes, Law, MOST_WEAR, MohrCoulombRankine, Strength, Tensor};
use crate::mesh::{EdgeId, Neighbour};
use crate::model::Fan;

/// A crack that is still opening shields the rock beside it, more closely than the elements can show. So a
/// node next to one splits only at this many times its strength, unless it is a tip or a notch.
const SHIELDING: f64 = 2.0;
/// Rock splits in shear once its elements have lost this share of their cohesion. By then their slip has
/// gathered into a band.
const WEAR_TO_SHEAR: f64 = 0.3;
/// It then splits at this share of its shear strength. No line through a node lies quite along the slip,
/// and the elements cannot bear more than the strength.
const SHARE_TO_SHEAR: f64 = 0.85;
/// On a free surface any edge splits at this many times its strength, whichever way it runs.
const BRIDGING: f64 = 1.5;

pub struct Split {
    /// A cut comes last, as it renames edges.
    pub ways: SmallVec<[(Way, Birth); 2]>,
    /// Those that it changes.
    pub elements: SmallVec<[usize; 12]>,
    /// Its traction over its strength. Its position breaks a tie.
    pub rank: [f64; 3],
}

#[derive(Clone, Copy)]
pub enum Way {
    Along(EdgeId),
    /// To this share of the edge opposite.
    Through(EdgeId, f64),
}

/// A line from the node: `share` of the way across the element of this number in its fan.
#[derive(Clone, Copy)]
struct Ray {
    sector: usize,
    share: f64,
}

/// One element of a node's fan.
struct Sector {
    corner: EdgeId,
    /// Its two edges from the node, anticlockwise, as meshed.
    sides: [DVec2; 2],
    /// That it puts on the node, per thickness.
    force: DVec2,
    area: f64,
    /// The direction of its first edge, if that is bonded and has rock on a side.
    edge: Option<DVec2>,
    /// The tensile strength, if it is of rock that splits.
    strength: Option<f64>,
    wear: f64,
}

struct Node<'a> {
    rock: Rock<'a>,
    sectors: SmallVec<[Sector; 12]>,
    shape: Shape,
    is_notch: bool,
    /// That its first face and its last put on it, per thickness.
    loads: [DVec2; 2],
    /// The mean, by area, in the elements that can split.
    stress: Tensor,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Whole,
    /// A cohesive face ends here.
    Tip,
    OnSurface,
}

/// From the strength, the traction, the pressure along the line and the wear of the elements beside it,
/// how many times the traction is that which splits it.
type Criterion<'a> = &'a dyn Fn(Strength, DVec2, f64, f64) -> f64;

/// A way to part a node in two.
struct Parting {
    rays: SmallVec<[Ray; 2]>,
    /// Its traction over the strength at which it splits.
    ratio: f64,
}

impl Split {
    /// For the node at each of these `corners`. Each pass asks for what the next one reads.
    pub fn at_each(rock: Rock, loads: &FaceLoads, corners: &[EdgeId]) -> impl Iterator<Item = Option<Self>> {
        let Rock { ground, triangles, .. } = rock;
        for edge in corners.iter().flat_map(|corner| ground.elements[corner.element()].edges) {
            edge.neighbour.twin().inspect(|twin| ground.elements[twin.element()].prefetch());
        }
        let fans: Vec<Fan> = corners.iter().map(|&corner| ground.fan(corner)).collect();
        let around = || fans.iter().flat_map(|fan| &fan.corners);
        for &corner in around() {
            triangles.prefetch_home(corner.element());
            prefetch::item(&ground.nodes.origin, ground.node(corner.next()) as usize);
        }
        around().for_each(|corner| triangles.prefetch(corner.element(), true));
        corners.iter().zip(fans).map(move |(&corner, fan)| Self::at(rock, loads, corner, &fan))
    }

    fn at(rock: Rock, loads: &FaceLoads, corner: EdgeId, fan: &Fan) -> Option<Self> {
        let is_rock = |corner: &&EdgeId| rock.ground.law(corner.element()).splits_cohesively();
        let mut laws = fan
            .corners
            .iter()
            .filter(is_rock)
            .filter_map(|corner| rock.ground.rock(&rock.ground.elements[corner.element()]));
        let (law, node) = (laws.next()?, Node::new(rock, loads, fan));
        let best = node
            .partings(&law)
            .into_iter()
            .max_by(|a, b| a.ratio.total_cmp(&b.ratio))
            .filter(|best| best.ratio >= 1.0)?;
        let is_sharp = node.shape == Shape::Tip || node.is_notch;
        if !is_sharp && best.ratio < SHIELDING && is_beside_cohesive_crack(rock, fan) {
            return None;
        }
        let mut ways: SmallVec<[(Way, Birth); 2]> =
            best.rays.iter().map(|&ray| Some((node.way(ray), node.birth(ray)?))).collect::<Option<_>>()?;
        ways.sort_by_key(|way| matches!(way.0, Way::Through(..)));
        let beyond = ways.iter().filter_map(|way| match way.0 {
            Way::Through(opposite, _) => rock.ground.twin(opposite),
            Way::Along(_) => None,
        });
        let elements = fan.corners.iter().copied().chain(beyond).map(EdgeId::element).collect();
        let origin = rock.ground.origin(rock.ground.node(corner));
        Some(Self { ways, elements, rank: [best.ratio, origin.x, origin.y] })
    }
}

fn is_beside_cohesive_crack(Rock { ground, .. }: Rock, fan: &Fan) -> bool {
    let mut neighbours = fan.corners.iter().flat_map(|corner| [corner.next(), corner.previous()]);
    neighbours.any(|corner| {
        let fan = ground.fan(corner);
        !fan.closed && ground.cohesive_twin(fan.corners[0]).is_some()
    })
}

impl<'a> Node<'a> {
    fn new(rock: Rock<'a>, loads: &FaceLoads, fan: &Fan) -> Self {
        let ground = rock.ground;
        let (mut stress, mut splitting_area) = (Tensor::ZERO, 0.0);
        let mut sectors: SmallVec<[Sector; 12]> = SmallVec::new();
        for &corner in &fan.corners {
            let (own, element) =
                (rock.triangles.stress(corner.element()), &ground.elements[corner.element()]);
            let strength = match &ground.material(element).law {
                law @ Law::MohrCoulombRankine(rock) if law.splits_cohesively() => {
                    (stress, splitting_area) = (stress + own * element.area, splitting_area + element.area);
                    Some(rock.tension.tensile_strength * f64::from(element.strength_factor))
                }
                _ => None,
            };
            let sides = [ground.meshed_span(corner), -ground.meshed_span(corner.previous())];
            let force = own.traction(0.5 * (sides[0] - sides[1]).perp());
            let wear = rock.triangles.history(corner.element()).wear().iter().sum();
            sectors.push(Sector { corner, sides, force, area: element.area, edge: None, strength, wear });
        }
        for index in usize::from(!fan.closed)..sectors.len() {
            let before = &sectors[index.checked_sub(1).unwrap_or(sectors.len() - 1)];
            let has_rock = before.strength.is_some() || sectors[index].strength.is_some();
            sectors[index].edge = has_rock.then(|| sectors[index].sides[0].normalize());
        }
        let faces @ [first, last] = fan.faces();
        let shape = match ground.edge(first).neighbour {
            _ if fan.closed => Shape::Whole,
            Neighbour::Cohesive(twin) if twin == last => Shape::Tip,
            _ => Shape::OnSurface,
        };
        // Along a joint, the balance itself gives what both faces bear.
        let is_notch = shape == Shape::OnSurface && is_notch(ground, fan);
        let load =
            |face: EdgeId| loads.force(ground, face, is_notch.then(|| rock.triangles.stress(face.element())));
        let loads = if shape == Shape::OnSurface { faces.map(load) } else { [DVec2::ZERO; 2] };
        Self { rock, sectors, shape, is_notch, loads, stress: stress * splitting_area.recip() }
    }

    /// Those along the line of a tensile crack and, if the rock fails in shear, along both lines of slip.
    fn partings(&self, law: &MohrCoulombRankine) -> SmallVec<[Parting; 8]> {
        let line = self.stress.principal().1.first().perp();
        let mut partings = SmallVec::new();
        let in_tension = |strength: Strength, traction: DVec2, lateral: f64, _: f64| {
            if traction.y > 0.0 { strength.rankine(lateral).ratio(traction.into()) } else { 0.0 }
        };
        self.along(line, &in_tension, &mut partings);
        if law.shear_fracture_energy.is_some() {
            // Slip lines lie at 45 degrees less half the friction angle from the compression.
            let turn = Axes(DVec2::new(law.shear.sin_friction, law.shear.cos_friction())).first();
            let in_shear = |strength: Strength, traction: DVec2, _: f64, wear: f64| {
                if wear >= WEAR_TO_SHEAR {
                    strength.coulomb_ratio(traction.into()) / SHARE_TO_SHEAR
                } else {
                    0.0
                }
            };
            self.along(line.rotate(turn), &in_shear, &mut partings);
            self.along(line.rotate(turn * DVec2::new(1.0, -1.0)), &in_shear, &mut partings);
        }
        if self.shape != Shape::Whole && partings.iter().all(|parting: &Parting| parting.ratio < 1.0) {
            // A triangle that bridges a crack hangs by one edge, whatever the mean stress says.
            for (ray, _) in self.edges() {
                let ratio = self.ratio(&[ray], &in_tension) / BRIDGING;
                partings.push(Parting { rays: [ray].into_iter().collect(), ratio });
            }
        }
        partings
    }

    fn along(&self, line: DVec2, criterion: Criterion, partings: &mut SmallVec<[Parting; 8]>) {
        let forward = self.ray(line, true);
        // Two cuts at one node would rename each other's edges.
        let backward =
            self.ray(-line, self.shape != Shape::Whole || forward.is_none_or(|ray| ray.share == 0.0));
        let mut add =
            |rays: &[Ray]| partings.push(Parting { rays: rays.into(), ratio: self.ratio(rays, criterion) });
        match (self.shape, forward.zip(backward)) {
            (Shape::Whole, Some((one, other))) if (one.sector, one.share) < (other.sector, other.share) => {
                add(&[one, other])
            }
            (Shape::Whole, Some((one, other))) => add(&[other, one]),
            (Shape::Whole, None) => {}
            (Shape::Tip, _) => {
                let behind = self.sectors[0].sides[0];
                forward
                    .into_iter()
                    .chain(backward)
                    .filter(|&ray| self.span(ray).dot(behind) < 0.0)
                    .for_each(|ray| add(&[ray]))
            }
            (Shape::OnSurface, _) => forward.into_iter().chain(backward).for_each(|ray| add(&[ray])),
        }
    }

    /// The bonded edges that have rock on a side, and their directions.
    fn edges(&self) -> impl Iterator<Item = (Ray, DVec2)> {
        let sectors = self.sectors.iter().enumerate();
        sectors.filter_map(|(sector, own)| Some((Ray { sector, share: 0.0 }, own.edge?)))
    }

    /// The edge that is nearest to a `direction`, or else a cut along it.
    fn ray(&self, direction: DVec2, may_cut: bool) -> Option<Ray> {
        let nearest =
            self.edges().map(|(ray, own)| (ray, own.dot(direction))).max_by(|a, b| a.1.total_cmp(&b.1));
        let cut = || {
            let is_within = |sector: &Sector| {
                sector.sides[0].perp_dot(direction) > 0.0 && direction.perp_dot(sector.sides[1]) > 0.0
            };
            let sector = self.sectors.iter().position(is_within)?;
            let Sector { corner, sides, strength, .. } = self.sectors[sector];
            let share = sides[0].perp_dot(direction) / direction.perp_dot(sides[1] - sides[0]);
            (strength.is_some() && self.rock.can_divide(corner.next(), share))
                .then_some(Ray { sector, share })
        };
        let wants_cut = may_cut && nearest.is_none_or(|(_, cosine)| cosine < ALIGNED);
        wants_cut.then(cut).flatten().or(nearest.filter(|(_, cosine)| *cosine > ASKEW).map(|(ray, _)| ray))
    }

    fn span(&self, Ray { sector, share }: Ray) -> DVec2 {
        self.sectors[sector].sides[0].lerp(self.sectors[sector].sides[1], share)
    }

    fn way(&self, Ray { sector, share }: Ray) -> Way {
        let corner = self.sectors[sector].corner;
        if share == 0.0 { Way::Along(corner) } else { Way::Through(corner.next(), share) }
    }

    /// The elements on the two sides of a ray.
    fn beside(&self, Ray { sector, share }: Ray) -> impl Iterator<Item = &Sector> {
        let before = sector.checked_sub(1).or((self.shape == Shape::Whole).then(|| self.sectors.len() - 1));
        std::iter::once(sector).chain(before.filter(|_| share == 0.0)).map(|sector| &self.sectors[sector])
    }

    /// The law of the weaker rock beside a ray.
    fn birth(&self, ray: Ray) -> Option<Birth> {
        let each = self.beside(ray).filter_map(|sector| Some((sector.corner, sector.strength?)));
        let (ground, (corner, _)) = (self.rock.ground, each.min_by(|a, b| a.1.total_cmp(&b.1))?);
        let element = &ground.elements[corner.element()];
        let residual_friction = ground.face_laws[usize::from(ground.region(element).crack_tag)].friction;
        let (strength, weakening) = ground.rock(element)?.crack_law(residual_friction);
        Some(Birth { strength, weakening })
    }

    /// The force that the elements up to a ray put on the node, and their area.
    fn up_to(&self, Ray { sector, share }: Ray) -> (DVec2, f64) {
        let parts =
            self.sectors[..sector].iter().map(|whole| (whole, 1.0)).chain([(&self.sectors[sector], share)]);
        parts.fold((DVec2::ZERO, 0.0), |(force, area), (part, share)| {
            (force + share * part.force, area + share * part.area)
        })
    }

    /// What the `criterion` makes of the traction across one or two new `rays`, which run anticlockwise.
    fn ratio(&self, rays: &[Ray], criterion: Criterion) -> f64 {
        let last = self.sectors.len() - 1;
        let (first, second) =
            (if rays.len() == 2 { rays[0] } else { Ray { sector: 0, share: 0.0 } }, rays[rays.len() - 1]);
        let [start, end, whole] =
            [first, second, Ray { sector: last, share: 1.0 }].map(|ray| self.up_to(ray));
        // These forces add up to the node's inertia, or else to the contact and the reactions on its two faces.
        let (share, chord) = if self.shape == Shape::OnSurface {
            let faces = [self.sectors[0].sides[0].length(), self.sectors[last].sides[1].length()];
            (faces[0] / (faces[0] + faces[1]), 0.5 * self.span(second))
        } else {
            ((end.1 - start.1) / whole.1, 0.5 * (self.span(second) - self.span(first)))
        };
        let (own, all) = (end.0 - start.0 + self.loads[0], whole.0 + self.loads[0] + self.loads[1]);
        let ((along, length), force) = (chord.normalize_and_length(), own - share * all);
        let traction = DVec2::new(force.dot(along), force.perp_dot(along)) / length;
        let lateral = (-self.stress.traction(along).dot(along)).max(0.0);

        let wear = |&ray: &Ray| self.beside(ray).map(|sector| sector.wear).fold(0.0, f64::max);
        let wear = (rays.iter().map(wear).sum::<f64>() / rays.len() as f64).min(MOST_WEAR);
        let Some(Birth { strength, weakening }) = self.birth(second).filter(|_| length > 0.0) else {
            return 0.0;
        };
        criterion(strength.worn(weakening, wear), traction, lateral, wear)
    }
}
