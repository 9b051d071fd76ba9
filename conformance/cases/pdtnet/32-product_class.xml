<!-- Product_class_query: product classes by id and name. The printed WSDL lacks this type. -->
<cases point="PDTnet" section="3.11.32" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Id">
    <query xsi:type="svc:Product_class_query"><Id>CITY</Id></query>
    <values of="//Product_class/Id">CITY</values>
  </case>

  <case name="Id_scope">
    <query xsi:type="svc:Product_class_query"><Id>CARGO</Id><Id_scope>WORKS</Id_scope></query>
    <values of="//Product_class/Id">CARGO</values>
    <query xsi:type="svc:Product_class_query"><Id>CARGO</Id><Id_scope>LAB</Id_scope></query>
    <values of="//Product_class/Id"/>
  </case>

  <case name="Name">
    <query xsi:type="svc:Product_class_query"><Name>Cargo bikes</Name></query>
    <values of="//Product_class/Id">CARGO</values>
  </case>

  <case name="Name_language">
    <query xsi:type="svc:Product_class_query"><Name>Lastenräder</Name><Name_language>de-DE</Name_language></query>
    <values of="//Product_class/Id">CARGO</values>
    <query xsi:type="svc:Product_class_query"><Name>Lastenräder</Name><Name_language>fr-FR</Name_language></query>
    <values of="//Product_class/Id"/>
  </case>
</cases>
