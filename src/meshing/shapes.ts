export { armCells } from './shapes/shape.js'; // FORWARD
export { gradedCorner } from './shapes/shape.js'; // FORWARD
export { plainest } from './shapes/shape.js'; // FORWARD
export { SHAPE_NAMES } from './shapes/shape.js'; // FORWARD
export { squareCount } from './shapes/shape.js'; // FORWARD
export type { Shape } from './shapes/shape.js'; // FORWARD
export { shapeMesh } from './shapes/shape-mesh.js'; // FORWARD
