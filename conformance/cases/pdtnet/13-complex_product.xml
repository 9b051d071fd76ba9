<!-- Complex_product_query: components, functions and solutions by id. -->
<cases point="PDTnet" section="3.11.13" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Id">
    <query xsi:type="svc:Complex_product_query"><Id>DRIVE</Id></query>
    <values of="//Complex_product/Id">DRIVE, DRIVE</values>
  </case>

  <case name="Version_id">
    <query xsi:type="svc:Complex_product_query"><Id>DRIVE</Id><Version_id>2</Version_id></query>
    <values of="//Complex_product/Version_id">2</values>
  </case>

  <case name="Id_scope">
    <query xsi:type="svc:Complex_product_query"><Id>MID-MOTOR</Id><Id_scope>BEARINGS</Id_scope></query>
    <values of="//Complex_product/Id[. = 'MID-MOTOR']">MID-MOTOR</values>
    <query xsi:type="svc:Complex_product_query"><Id>MID-MOTOR</Id><Id_scope>WORKS</Id_scope></query>
    <values of="//Complex_product/Id"/>
  </case>
</cases>
