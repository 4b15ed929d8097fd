/** Who our own MPI says it is. The DS serves it even where the user lists merchants, so that the demo always works. */
export const DEMO_MERCHANT = {
  acqBIN: "999999",
  merID: "pit-demo-shop",
  password: "demoshop",
  name: "PIT Demo Shop",
  country: "840",
  url: "https://shop.example/",
};
