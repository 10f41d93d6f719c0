/** Made by the build from the folders of `examples/`. */
declare module 'built:examples' {
  /** The texts of each example's files, by its folder and then by their names. */
  export const EXAMPLE_FILES: Readonly<Record<string, Readonly<Record<string, string>>>>;
}
