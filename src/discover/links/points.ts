/** A column's name earns these points by the way in which it points at a table. */
export const POINTS = {
  /** `employee_pay.person_id` is the key of `employees`, which itself points at `people`. */
  subtype: 106,
  /** `app_user_id` names `app_users`, whatever prefix its own table has. */
  prefixed: 106,
  /** `user_id` names `users`. */
  table: 100,
  /** `user_id` names `app_users`. */
  unprefixed: 96,
  /** `emp_no` is the name of the key of `employees`. */
  key: 88,
  /** `orders.status_id` names `order_statuses`. */
  relative: 88,
  /** `created_by` is a role of `users`. */
  role: 80,
  /** `post_id` is the end of `blog_posts`. */
  ending: 60,
  /** `dept_id` may be short for `departments`, and a `driver_id` may be one of the `users`. */
  guess: 54,
};

/** With this many points a name is plain, and needs only that the parent has its values. With fewer it is vague. */
export const PLAIN_NAME = 68;
/** A name with fewer points than this proposes nothing. */
export const WEAKEST_NAME = 36;

/** A proposal loses these points. */
export const COSTS = {
  /** The name has more words, as `billing_address_id` has. */
  furtherWords: 18,
  /** The name has no marker, so an integer may as well be a count or a level. An index halves the cost. */
  noMarker: 38,
  /** `page_number` seldom means `pages.id`. */
  otherMarker: 38,
  /** One end holds text, and the other numbers. */
  otherType: 20,
  /** `external_user_id` is some other system's. */
  foreignSystem: 30,
  /** The table has another schema or prefix than the child, which decides between namesakes. */
  elsewhere: 8,
  /** The table is the next choice for a role. */
  nextChoice: 6,
  rank: { primary: 0, unique: 3, undeclared: 6 },
};

/** A proposal gains these points if both tables' names start alike, and again if the child is named after the parent. */
export const KINSHIP = 4;
