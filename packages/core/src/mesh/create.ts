import { allCells, indices } from '../batch/loops.js';
import { InputError, type Path } from '../errors.js';
import { type ReferenceCell, referenceCell } from '../reference/cell.js';
import { sharedIntegers } from '../sharing.js';
import { type Temporaries, withTemporaries } from '../temporaries.js';
import type { Entities, Mesh, MeshData } from './mesh.js';
import { type Numbering, numberMesh } from './numbering.js';
import { tabulateEntities } from './topology.js';
import { checkCells, showCell } from './validity.js';

/** Fills in the sides of the facets, and returns a cell that is a third one on some facet; or -1. */
function pairSides({ facets: { ofCell, sides }, cell }: Mesh): number {
  sides.fill(-1);
  for (let side = 0; side < ofCell.length; side++) {
    const place = 2 * ofCell[side];
    if (sides[place + 1] >= 0) return Math.floor(side / cell.facets.length);
    sides[sides[place] < 0 ? place : place + 1] = side;
  }
  return -1;
}

/** The items from 0 up to `count` that a list holds. A long list is marked off, which is quicker than sorting it. */
function ascendingSet(items: Int32Array, count: number): Int32Array {
  if (32 * items.length < count) return items.sort().filter((item, k) => item >= 0 && item !== items[k - 1]);
  const held = new Uint8Array(count);
  for (let k = 0; k < items.length; k++) if (items[k] >= 0) held[items[k]] = 1;
  let length = 0;
  for (let item = 0; item < count; item++) if (held[item]) items[length++] = item;
  return items.subarray(0, length);
}

/** Numbers the facets, and finds those of each group from their corners. What is no facet of any cell is left out. */
function findFacets(
  cell: ReferenceCell,
  { facetGroups = new Map(), arcs = [] }: MeshData,
  { vertices, vertexOfNode }: Numbering,
  take: Temporaries,
): Entities & Pick<Mesh, 'facetGroups' | 'arcs'> {
  const found = cell.dimension > 1 ? tabulateEntities(cell, vertices, cell.dimension - 1, take) : undefined;
  const facets = found?.entities ?? vertices;
  const locals = indices(0, cell.facets[0].vertices.length);
  function find(nodes: Int32Array): Int32Array {
    const corners = nodes.map((node) => vertexOfNode[node] ?? -1);
    const numbers = indices(0, nodes.length / locals.length).map((k) =>
      found ? found.table.numberOf(corners, k * locals.length, locals, 0, false) : corners[k],
    );
    return ascendingSet(numbers, facets.count);
  }
  return {
    ...facets,
    facetGroups: new Map([...facetGroups].map(([name, nodes]) => [name, find(nodes)])),
    arcs: arcs.map((arc) => ({ ...arc, facets: find(arc.facets) })),
  };
}

function renumberRegions(regions: ReadonlyMap<string, Int32Array>, origins: Int32Array): Map<string, Int32Array> {
  const newCell = new Int32Array(regions.size > 0 ? origins.length : 0);
  for (let cell = 0; cell < newCell.length; cell++) newCell[origins[cell]] = cell;
  return new Map(
    [...regions].map(([name, cells]) => [
      name,
      ascendingSet(
        cells.map((cell) => newCell[cell]),
        origins.length,
      ),
    ]),
  );
}

export interface TracedMesh {
  readonly mesh: Mesh;
  /** For each cell, its number in the data. */
  readonly origins: Int32Array;
  /** For each node of the data, its vertex; or -1. */
  readonly vertexOfNode: Int32Array;
}

/** Checks a mesh and derives its topology. Nodes and cells may get other numbers than they have in the data. */
export const createMesh = (data: MeshData): Mesh => createTracedMesh(data).mesh;

/** The same, with the way from the old numbers to the new. */
export function createTracedMesh(data: MeshData): TracedMesh {
  if (data.cells.length === 0) throw new InputError('the mesh has no cells.');
  const cell = referenceCell(data.shape);
  const numbering = numberMesh(cell, data);
  const { geometry, vertices, vertexOfNode } = numbering;
  const { count, ofCell, ...groups } = withTemporaries((take) => findFacets(cell, data, numbering, take));
  const plain: Mesh = {
    cell,
    dimension: cell.dimension,
    cellCount: vertices.ofCell.length / cell.vertices.length,
    vertices,
    facets: { count, ofCell, sides: sharedIntegers(2 * count) },
    geometry,
    periodic: data.identified !== undefined,
    regions: new Map(),
    ...groups,
  };
  const origins = numbering.origins ?? allCells(plain);
  const mesh = { ...plain, regions: renumberRegions(data.regions ?? new Map(), origins) };
  const third = pairSides(mesh);
  checkCells(mesh);
  if (third >= 0)
    throw new InputError(
      `${showCell(mesh, third)} shares a facet with two other cells: cells overlap, or are listed twice.`,
    );
  return { mesh, origins, vertexOfNode };
}

/** What a mesh and the least problem on it take, for each node of each cell. */
const bytesPerCellNode = 60;

/** Refuses a mesh that is too large, before anything is allocated for it. */
export function checkMeshFits(cells: number, nodesPerCell: number, memory: number, path?: Path): void {
  const most = Math.floor(Math.min(memory / bytesPerCellNode, 2 ** 30) / nodesPerCell);
  if (cells > most)
    throw new InputError(
      `${cells.toPrecision(3)} cells are too many: the limit for the memory at hand is ${most.toPrecision(3)}.`,
      path,
    );
}
