/** Upper bounds on a value. */
export interface Size {
  /** Of any list or map within it. */
  readonly length: number;
  /** Characters and members, all the way down; and of its heaviest member. */
  readonly weight: number;
  readonly memberWeight: number;
  /** By field, where the value is a map that is at hand. */
  readonly fields?: ReadonlyMap<string, Size>;
}

export const SCALAR: Size = { length: 0, weight: 1, memberWeight: 0 };
