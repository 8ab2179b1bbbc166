// Stands in for string-width in the packed command. The help text is plain, and that package's tables of emoji
// take longer to set up than a small case takes to solve.
export default (text) => text.length;
