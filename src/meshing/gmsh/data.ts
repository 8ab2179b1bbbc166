// What the sections of a Gmsh file hold, before any of it has been looked up, since they may come in any order.
// In Gmsh's terms, a tag is the number that identifies a node, an element or a group. An entity is a point, a curve or
// a surface of the geometry, and a physical group is a named set of entities of one dimension.

import type { ElementType } from './element-types.js';

/** A node is stored as its tag, x, y and z. */
export const NUMBERS_PER_NODE = 4;

/** Elements of one type that belong to the same physical groups. */
export interface ElementBlock {
  readonly type: ElementType;
  /** The key under which `groupsOfEntity` has their groups. */
  readonly entity: string;
  count: number;
  /** For each element, its tag and then the tags of its nodes. There may be spare room at the end. */
  data: Float64Array;
}

export interface GmshData {
  /** For the user, such as "Gmsh 4.1, binary". */
  readonly format: string;
  /** The tag, x, y and z of each node, in one array for each block of the file. */
  readonly nodeBlocks: Float64Array[];
  readonly elementBlocks: ElementBlock[];
  /** The tags of the physical groups of each entity, by its `keyOf`. */
  readonly groupsOfEntity: Map<string, number[]>;
  /** The name of each physical group, by its `keyOf`. */
  readonly groupNames: Map<string, string>;
  /** In a partitioned mesh, the entities that only hold copies of the cells of other partitions. */
  readonly ghostEntities: Set<string>;
  readonly warnings: string[];
}

/** Identifies an entity or a physical group, whose tags are unique only within one dimension. */
export const keyOf = (dimension: number, tag: number): string => `${dimension} ${tag}`;
