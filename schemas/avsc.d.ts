declare module '*.avsc' {
  const schema: import('avsc').Schema;
  export default schema;
}
