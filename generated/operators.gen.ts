// Generated from src/engine/reads/operators.ts by `npm run generate`. Do not edit.
export type Operators<Value> = {
  $eq?: Value | null;
  $ne?: Value | null;
  $gt?: Value;
  $gte?: Value;
  $lt?: Value;
  $lte?: Value;
  $in?: readonly (Value | null)[];
  $nin?: readonly (Value | null)[];
  $exists?: boolean;
  $startsWith?: Value extends string ? string : never;
  $contains?: Value extends string ? string : never;
  $has?: Value extends readonly (infer Item)[] ? Item : never;
};
